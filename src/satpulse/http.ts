import type { Document } from "./document";
import type { FlowNode, FlowTab } from "./flow-tab";

/** Not the default, which another dashboard may have. */
const PATH = "/satpulse";

const PARTS = {
  gui: `the page at ${PATH}`,
  metrics: `Prometheus metrics at ${PATH}/metrics`,
  position: `the position at ${PATH}/state`,
};

/** False if the table switches everything off. */
function takeListener(file: Document, item: string): boolean {
  const parts = Object.entries(PARTS).map(([key, what]) => {
    const name = `http.${key}`;
    return { name, what, isOn: file.peek("flag", name, item) ?? true };
  });
  if (!parts.some(({ isOn }) => isOn)) {
    file.decline("http", "This table serves nothing, so it was left out.", item);
    return false;
  }
  for (const { name, what, isOn } of parts) {
    if (isOn) file.take("flag", name, item);
    else file.decline(name, `The dashboard cannot switch one part off. It still serves ${what}.`, item);
  }
  file.decline(
    "http.listen",
    `The dashboard is on Node-RED's own port, at ${PATH}. Anyone who reaches that port can read it, unless you set ` +
      `httpNodeAuth. Point Prometheus at ${PATH}/metrics, and change your queries: the names begin with gnss_ ` +
      "(docs/metrics.md).",
    item,
  );
  return true;
}

/** One dashboard stands for all `[[http]]` tables. */
export function addDashboard(file: Document, flowTab: FlowTab, receiver: string, clock: FlowNode): void {
  const wanted = file.items("http").filter((item) => takeListener(file, item));
  if (wanted.length === 0) return;
  // A gnss-in of its own keeps the wire from running under clock-discipline.
  const [, dashboard] = flowTab.row([
    { type: "gnss-in", receiver },
    { type: "gnss-dashboard", path: PATH, allowReset: false, allowDownloads: false },
  ]);
  flowTab.alsoFeed(dashboard, clock);
}
