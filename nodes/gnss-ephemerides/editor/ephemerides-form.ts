import { messageOf } from "../../../src/common/errors";
import { isList } from "../../../src/common/values";
import { addresses, DEFAULT_ADDRESSES } from "../../../src/locator/download/addresses";
import type { DownloadReport, Summary } from "../../../src/locator/summary-shape";
import { ask } from "../../shared/editor/ask";
import { complaint, hint } from "../../shared/editor/elements";
import { fieldOf } from "../../shared/editor/form";
import { readBy } from "../../shared/editor/validators";

export const downloadAddresses = readBy(addresses);

const timeOf = ({ at }: DownloadReport): string => `${at.slice(0, 16).replace("T", " ")} UTC`;

function lastDownload(download: Summary["download"]): string {
  if (!download) return "Download is off";
  const { last, lastGood } = download;
  if (!lastGood) return last ? "None has worked yet" : "The first one is under way";
  return `${timeOf(lastGood)}: the file of ${lastGood.date} from ${new URL(lastGood.address ?? "").host}`;
}

function describe({ systems, simulated, download, faults }: Summary): JQuery[] {
  const facts = systems.map(({ name, held, usable }) => [name, `${held} held, ${usable} usable now`]);
  if (simulated > 0) facts.push(["Simulated", `${simulated} usable now`]);
  facts.push(["Last download", lastDownload(download)]);
  const last = download?.last;
  const failure = last && !last.address ? [`The download at ${timeOf(last)} failed.`, ...last.problems] : [];
  return [
    $("<dl class='gnss-facts'>").append(
      facts.flatMap(([name, fact]) => [$("<dt>").text(name), $("<dd>").text(fact)]),
    ),
    ...[...failure, ...faults].map((text) => complaint(text).css("overflow-wrap", "anywhere")),
  ];
}

export function ephemeridesForm(node: EditedNode, box: JQuery, refresh: JQuery): void {
  const urls = fieldOf(node, "urls").attr("placeholder", DEFAULT_ADDRESSES.join("\n"));
  if (isList(node.urls)) urls.val(node.urls.join("\n"));
  const show = (parts: JQuery[]): void => void box.empty().append(parts);
  const update = (): void => {
    if (!RED.nodes.node(node.id))
      return show([hint("After you deploy, this shows the satellites that are held.")]);
    ask<Summary>(`ephemerides/${encodeURIComponent(node.id)}`).then(
      (summary) => show(describe(summary)),
      (error: unknown) => show([hint(messageOf(error))]),
    );
  };
  refresh.on("click", update);
  update();
}
