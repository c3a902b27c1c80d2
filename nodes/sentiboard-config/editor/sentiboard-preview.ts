import { plural } from "../../../src/common/values";
import { DIALECT } from "../../../src/sentiboard/config/dialect";
import {
  MAX_SAMPLE_BYTES,
  previewFraming,
  readSample,
  type Piece,
  type Preview,
} from "../../../src/sentiboard/config/preview";
import { SENSOR_PORTS } from "../../../src/sentiboard/ports";
import { fieldOf } from "../../shared/editor/form";
import { problemOf } from "../../shared/editor/problems";
import type { Members } from "../../shared/editor/saved";
import { setupOf } from "./sentiboard-checks";

function summaryOf({ bytes, messages, cutMessages, skippedBytes, incompleteBytes }: Preview): string {
  const parts = [
    plural(messages, "message"),
    cutMessages > 0 && `${cutMessages} cut at the length limit`,
    skippedBytes > 0 && `${plural(skippedBytes, "byte")} skipped`,
    incompleteBytes > 0 && `${plural(incompleteBytes, "byte")} left incomplete`,
  ];
  return `${plural(bytes, "byte")}: ${parts.filter(Boolean).join(", ")}.`;
}

function lineOf({ kind, offset, length, hex, text }: Piece): string {
  const content = text === undefined ? hex : JSON.stringify(text).slice(1, -1);
  return `${String(offset).padStart(6)} ${kind.padEnd(10)} ${String(length).padStart(5)}  ${content}`;
}

/** Shows how the chosen port's framing, as the form has it now, splits a pasted sample or a file. */
export function framingPreview(node: EditedNode, box: JQuery, ports: Members, form: JQuery): void {
  const part = (name: string): JQuery => box.find(`#gnss-sample-${name}`);
  const picker = part("file")[0] as HTMLInputElement;
  let file: Uint8Array | undefined;

  part("port").append(
    SENSOR_PORTS.flatMap(({ topic, label, kind }) =>
      kind === "capture" ? [] : [$("<option>").val(topic).text(label)[0]],
    ),
  );
  part("port").val(
    SENSOR_PORTS.find(({ topic }) => Object.keys(ports[topic] ?? {}).length > 0)?.topic ?? "uart1",
  );

  function show(sample: string | Uint8Array): void {
    const topic = String(part("port").val());
    const format = String(part("format").val()) as "auto" | "hex" | "text";
    const preview = previewFraming(
      readSample(sample, format),
      setupOf({ ports: { [topic]: ports[topic] } }).ports[topic],
      {
        byteOrder: DIALECT.byteOrder(fieldOf(node, "byteOrder").val(), "Default byte order"),
        lengthWithEnd: DIALECT.lengthWithEnd(fieldOf(node, "lengthWithEnd").val(), "Length with end"),
      },
    );
    part("summary").text(summaryOf(preview));
    part("pieces")
      .val(["offset kind       bytes", ...preview.pieces.map(lineOf)].join("\n"))
      .show();
  }

  function update(): void {
    const sample = file ?? String(part("text").val());
    part("summary").text("");
    part("pieces").hide();
    part("problem").text((sample !== "" && problemOf(() => show(sample))) || "");
  }

  async function readFile(): Promise<void> {
    try {
      const content = await picker.files?.[0]?.slice(0, MAX_SAMPLE_BYTES).arrayBuffer();
      file = content && new Uint8Array(content);
      part("text").val("");
      update();
    } catch {
      part("problem").text("The file could not be read. Pick it again.");
    }
  }

  part("file").on("change", () => void readFile());
  part("text").on("input", () => {
    file = undefined;
    picker.value = "";
  });
  form.on("input change", update);
  update();
}
