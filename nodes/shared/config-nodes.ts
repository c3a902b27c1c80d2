import type { Node, NodeAPI } from "node-red";
import type { CloudLocateService } from "../../src/cloudlocate/service";
import { GnssError } from "../../src/common/errors";
import type { Ephemerides } from "../../src/locator/ephemerides";
import type { Receiver } from "../../src/receiver/receiver";
import type { Board } from "../../src/sentiboard/board";

/** A type of configuration node, and the type of what it offers to its users. */
export interface ConfigKind<T> {
  type: string;
  noun: string;
  offers?: T;
}

export const RECEIVER: ConfigKind<Receiver> = { type: "gnss-receiver", noun: "receiver" };
export const CLOUDLOCATE_SERVICE: ConfigKind<CloudLocateService> = {
  type: "cloudlocate-service",
  noun: "service",
};
export const EPHEMERIDES: ConfigKind<Ephemerides> = {
  type: "gnss-ephemerides",
  noun: "source of ephemerides",
};
export const SENTIBOARD: ConfigKind<Board> = { type: "sentiboard-device", noun: "board" };

const offers = new WeakMap<Node, unknown>();

export function offer(node: Node, value: unknown): void {
  offers.set(node, value);
}

export function findConfig<T>(RED: NodeAPI, { type, noun }: ConfigKind<T>, id: string): T {
  const node = RED.nodes.getNode(id) as Node | null;
  const offered = node?.type === type ? offers.get(node) : undefined;
  if (offered instanceof GnssError) throw offered;
  if (offered !== undefined) return offered as T;
  throw new GnssError(
    "NOT_CONFIGURED",
    `No ${noun} is deployed for this node. Open the node, pick or add a ${noun}, and deploy.`,
  );
}
