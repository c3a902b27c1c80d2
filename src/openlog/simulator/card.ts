/** What the simulator keeps in memory, at most. Beyond it the card is full. */
const CAPACITY_BYTES = 32 << 20;
const MAX_ENTRIES = 70_000;

export class SimulatedFile {
  size = 0;
  private store = Buffer.alloc(0);

  constructor(
    readonly name: string,
    private readonly card: SimulatedCard,
  ) {}

  get bytes(): Buffer {
    return this.store.subarray(0, this.size);
  }

  write(bytes: ArrayLike<number>, at = this.size): void {
    const size = Math.max(this.size, at + bytes.length);
    if (this.card.usedBytes + size - this.size > this.card.capacity) return;
    if (size > this.store.length) this.store = Buffer.concat([this.store], 2 * size);
    this.store.set(bytes, at);
    this.resize(size);
  }

  resize(size: number): void {
    this.card.usedBytes += size - this.size;
    this.size = size;
  }
}

export class SimulatedDirectory {
  /** By name in upper case, since FAT ignores case. */
  readonly entries = new Map<string, SimulatedFile | SimulatedDirectory>();

  constructor(
    readonly name: string,
    readonly parent?: SimulatedDirectory,
  ) {}

  find(name: string): SimulatedFile | SimulatedDirectory | undefined {
    return this.entries.get(name.toUpperCase());
  }

  file(name: string): SimulatedFile | undefined {
    const entry = this.find(name);
    return entry instanceof SimulatedFile ? entry : undefined;
  }

  remove(name: string): void {
    const entry = this.find(name);
    if (entry instanceof SimulatedFile) entry.resize(0);
    else for (const inner of entry?.entries.keys() ?? []) entry?.remove(inner);
    this.entries.delete(name.toUpperCase());
  }
}

export class SimulatedCard {
  readonly root = new SimulatedDirectory("");
  capacity = CAPACITY_BYTES;
  usedBytes = 0;

  /** Firmware 4 takes long names and keeps lower case. */
  constructor(private readonly takesLongNames: boolean) {}

  /** The file, made if the name is free and valid. */
  open(directory: SimulatedDirectory, name: string): SimulatedFile | undefined {
    this.add(directory, name, (shown) => new SimulatedFile(shown, this));
    return directory.file(name);
  }

  makeDirectory(directory: SimulatedDirectory, name: string): boolean {
    return this.add(directory, name, (shown) => new SimulatedDirectory(shown, directory));
  }

  private add(
    directory: SimulatedDirectory,
    name: string,
    make: (shown: string) => SimulatedFile | SimulatedDirectory,
  ): boolean {
    const isShort = /^[^.]{1,8}(\.[^.]{1,3})?$/.test(name);
    const isValid = /^[^\0- "*/:<>?\\|]*[^\0- "*/:<>?\\|.]$/.test(name) && (isShort || this.takesLongNames);
    if (!isValid || directory.find(name) || directory.entries.size >= MAX_ENTRIES) return false;
    const [base, extension] = name.toUpperCase().split(".") as [string, string?];
    const alias = `${base.slice(0, 6)}~1${extension ? `.${extension.slice(0, 3)}` : ""}`;
    directory.entries.set(
      name.toUpperCase(),
      make(!isShort ? alias : this.takesLongNames ? name : name.toUpperCase()),
    );
    return true;
  }
}
