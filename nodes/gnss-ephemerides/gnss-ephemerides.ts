import type { Node } from "node-red";
import { GnssError } from "../../src/common/errors";
import { flag, integer, text } from "../../src/common/settings";
import { addresses } from "../../src/locator/download/addresses";
import type { ProxyOptions } from "../../src/locator/download/proxy";
import { Ephemerides } from "../../src/locator/ephemerides";
import { summaryOf } from "../../src/locator/summary";
import type { Receiver } from "../../src/receiver/receiver";
import { EPHEMERIDES, findConfig, RECEIVER } from "../shared/config-nodes";
import type { NodeContext } from "../shared/context";
import { defineConfigNode } from "../shared/define-node";

const SETTINGS = {
  download: flag(false),
  urls: addresses,
  proxy: text(),
  path: text(),
  receiver: text(),
  keepDays: integer(30, 0, 3650),
};

/** Node-RED's own "http proxy" node. */
interface ProxyNode extends Node<{ username?: string; password?: string }> {
  url?: string;
  noproxy?: string[];
}

function proxyOptions({ RED }: NodeContext, id: string): ProxyOptions {
  const { proxyOptions: options } = RED.settings as { proxyOptions?: ProxyOptions };
  if (!id) return { ...options };
  const node = RED.nodes.getNode(id) as ProxyNode | null;
  if (!node?.url || !/^https?:\/\//i.test(node.url) || !URL.canParse(node.url)) {
    throw new GnssError(
      "BAD_SETTING",
      "The proxy for the ephemerides is missing or has no valid URL. Open it and give one, such as http://proxy:3128.",
    );
  }
  const url = new URL(node.url);
  const { username, password = "" } = { ...node.credentials };
  if (username) [url.username, url.password] = [encodeURIComponent(username), encodeURIComponent(password)];
  return { ...options, env: { http_proxy: url.href, https_proxy: url.href, no_proxy: node.noproxy?.join() } };
}

function listenTo(receiver: Receiver, ephemerides: Ephemerides): () => Promise<void> {
  let fault: GnssError | undefined;
  return receiver.attach({
    frame: (frame, { simulated }) => ephemerides.addFrame(frame, simulated),
    state(state) {
      if (state.phase === "failed" && !fault) ephemerides.fail((fault = state.error));
      if (state.phase !== "connected" || !fault) return;
      ephemerides.mend(fault);
      fault = undefined;
    },
  });
}

export = defineConfigNode(EPHEMERIDES, {
  settings: SETTINGS,
  routes: [
    {
      access: "read",
      path: "ephemerides/:id",
      handle: ({ RED, params }) => summaryOf(findConfig(RED, EPHEMERIDES, params.id)),
    },
  ],
  create(context, { path, keepDays, urls, ...settings }) {
    const receiver = settings.receiver ? context.config(RECEIVER, settings.receiver) : undefined;
    const download = settings.download ? { urls, proxy: proxyOptions(context, settings.proxy) } : undefined;
    const ephemerides = new Ephemerides(
      { path, keepDays, download, directory: context.storageDirectory },
      (warning) => context.warnSparingly("disk", warning),
    );
    context.onClose(() => ephemerides.close());
    if (receiver) context.onStart(() => context.onClose(listenTo(receiver, ephemerides)));
    return ephemerides;
  },
});
