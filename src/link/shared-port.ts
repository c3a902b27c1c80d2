import type { Connection } from "./connection";
import type { LinkState } from "./link-state";
import type { Transport } from "./transport";

export interface PortUser {
  state?(state: LinkState): void;
}

/** A port or another link, which is open while at least one node uses it. */
export abstract class SharedPort<User extends PortUser> {
  state: LinkState = { phase: "idle" };

  protected readonly users = new Set<User>();
  protected connection?: Connection;
  private closing = Promise.resolve();

  constructor(readonly transport: Transport) {}

  /** Returns the function that ends this use. */
  attach(user: User): () => Promise<void> {
    this.users.add(user);
    if (this.connection) user.state?.(this.state);
    else {
      this.connection = this.connect(this.closing);
      this.announce({ phase: "connecting" });
    }
    return async () => {
      this.users.delete(user);
      if (this.users.size === 0) await this.close();
    };
  }

  close(): Promise<void> {
    const { connection } = this;
    if (connection) {
      this.connection = undefined;
      this.endOpening();
      this.closing = connection.close();
      this.announce({ phase: "idle" });
    }
    return this.closing;
  }

  /** `after` is the closing of the connection before. */
  protected abstract connect(after: Promise<void>): Connection;

  /** Stops what belongs to the present opening of the port, if there is one. */
  protected abstract endOpening(): void;

  /** A connection that is being closed may still report. */
  protected isCurrent(connection: Connection): boolean {
    return this.connection === connection;
  }

  protected announce(state: LinkState): void {
    this.state = state;
    for (const user of this.users) user.state?.(state);
  }
}
