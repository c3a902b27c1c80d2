import { fieldOf } from "../../shared/editor/form";
import { portPicker } from "../../shared/editor/port-picker";
import { check, isWhole } from "../../shared/editor/validators";

export const baud = check(
  (text) => /^auto$/i.test(text) || isWhole(text, 300, 4_000_000),
  "auto, or a whole number from 300 to 4000000",
);
export const i2cAddress = check((text) => isWhole(text, 0x08, 0x77), "0x08 to 0x77");

const PLACEHOLDERS: Record<string, Record<string, string | undefined>> = {
  path: {
    serial: "such as /dev/ttyACM0 or COM3",
    file: "such as ~/drive.ubx",
    gpsd: "empty if gpsd has one receiver",
    i2c: "/dev/i2c-1",
  },
  port: { gpsd: "2947" },
};

export function receiverForm(node: EditedNode): void {
  portPicker(node, "path", $("#gnss-ports-path"));
  // Path and port mean something else to each source, so each keeps its own while the dialog is open.
  const source = fieldOf(node, "source");
  for (const [property, texts] of Object.entries(PLACEHOLDERS)) {
    const field = fieldOf(node, property);
    const typed = new Map<string, string>();
    let shown = String(source.val());
    source.on("change", () => {
      typed.set(shown, String(field.val()));
      shown = String(source.val());
      field
        .val(typed.get(shown) ?? "")
        .attr("placeholder", texts[shown] ?? "")
        .trigger("change");
    });
  }
}
