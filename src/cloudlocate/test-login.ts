import { GnssError } from "../common/errors";
import type { Account } from "./account";
import { BrokerLink } from "./broker-link";

/** The link gives up by itself before this. */
const DEADLINE_MS = 22_000;

/** Logs in and subscribes on a connection of its own, or throws why not. It sends no request, which would cost money. */
export async function testLogin(account: Account, signal?: AbortSignal): Promise<void> {
  const link = new BrokerLink(account);
  link.open();
  await link.changes.until(() => link.state.phase !== "connecting", DEADLINE_MS, signal);
  const { state } = link;
  await link.close();
  if (state.phase === "offline") throw state.error;
  if (state.phase !== "online")
    throw new GnssError("CLOSED", "The test of the login was stopped. Try again.");
}
