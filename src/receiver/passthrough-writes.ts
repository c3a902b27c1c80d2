import { Listeners } from "../common/listeners";
import { TaskQueue } from "../common/task-queue";
import { Framer } from "../protocol/framing/framer";
import { drawsReply, type CommandQueue } from "./commands";
import { MAX_WAITING_WRITES, WriteBudget } from "../link/write-budget";

/** How long a command waits for the rest of a frame that was passed on in pieces. */
const PIECE_WAIT_MS = 300;

/** Bytes that flows and other programs pass to the receiver, kept from mixing with our own commands. */
export class PassthroughWrites {
  private readonly queue = new TaskQueue(MAX_WAITING_WRITES, "writes");
  private readonly budget: WriteBudget;
  private readonly framer = new Framer();
  private readonly written = new Listeners<[]>();

  constructor(
    label: string,
    private readonly commands: CommandQueue,
    private readonly send: (bytes: Buffer) => Promise<void>,
  ) {
    this.budget = new WriteBudget(label);
  }

  write(bytes: Buffer): Promise<void> {
    return this.budget.spend(bytes, () =>
      this.queue.run(async () => {
        const foreign = this.framer.push(bytes).filter(drawsReply);
        const sent =
          foreign.length > 0 ? this.commands.between(foreign, () => this.send(bytes)) : this.send(bytes);
        this.written.emit();
        await sent;
      }),
    );
  }

  /** Resolves when a command would not land inside a frame. */
  async atFrameEnd(): Promise<void> {
    if (!(await this.written.until(() => this.framer.pendingBytes === 0, PIECE_WAIT_MS))) this.framer.end();
  }
}
