/** Collects the lines of a function that is compiled from a layout. */
export class SourceWriter {
  protected readonly lines: string[] = [];
  private variables = 0;

  /** Declares a variable for `expression`, and returns its name. */
  protected bind(expression: string): string {
    const name = this.variable();
    this.lines.push(`const ${name} = ${expression};`);
    return name;
  }

  protected variable(): string {
    return `v${this.variables++}`;
  }
}
