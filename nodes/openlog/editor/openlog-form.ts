import { readWritablePath } from "../../../src/openlog/paths";
import { fieldOf } from "../../shared/editor/form";
import { portPicker } from "../../shared/editor/port-picker";
import { problemOf } from "../../shared/editor/problems";
import { check, currentText, isWhole } from "../../shared/editor/validators";

/** The node's own pacing: a little under the line's speed, and the buffer's room for each stall. */
const BITS_PER_BYTE = 10.3;
const BYTES_PER_STALL = 448;

export const cardFile = check(
  (text) => problemOf(() => readWritablePath(text)) === undefined,
  "an 8.3 name other than CONFIG.TXT, such as TRIP.UBX or RIDES/MONDAY.UBX",
);
export const escapeByte = check(
  (text) => isWhole(text, 1, 126) && !/[\w *?\b\r\n]/.test(String.fromCharCode(Number(text))),
  "the code of a control character or a sign, such as 26 or 36",
);

export function openlogForm(node: EditedNode): void {
  portPicker(node, "path", $("#gnss-ports-path"));
  const update = (): void => {
    const [baud, stallMs] = ["baud", "stall"].map((property) => Number(currentText(node, property)));
    const rate = Math.floor(Math.min(baud / BITS_PER_BYTE, (BYTES_PER_STALL * 1000) / stallMs));
    $("#gnss-openlog-rate").text(rate > 0 ? `Logs up to ${rate} bytes a second.` : "");
  };
  fieldOf(node, "baud").add(fieldOf(node, "stall")).on("input change", update);
  update();
}
