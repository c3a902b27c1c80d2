import { ask } from "./ask";
import { hint, smallButton } from "./elements";
import { fieldOf } from "./form";

interface Port {
  path: string;
  description: string;
  ublox: boolean;
}

/** Fills `container` with this machine's serial ports; a click puts one into the property's field. */
export function portPicker(node: EditedNode, property: string, container: JQuery): void {
  const list = $("<div class='gnss-choices'>");
  const say = (text: string): void => void list.empty().append(hint(text));
  const choice = ({ path, description, ublox }: Port): JQuery =>
    $("<button type='button'>")
      .append(
        $("<span>").text(path),
        $("<small>").text(ublox && !/u-blox/i.test(description) ? `u-blox, ${description}` : description),
      )
      .on("click", () => void fieldOf(node, property).val(path).trigger("change"));
  const refresh = (): void => {
    say("Looking for ports…");
    ask<Port[]>("ports").then(
      (ports) =>
        ports.length > 0
          ? list.empty().append(ports.map(choice))
          : say("No serial port was found. Plug the device in."),
      (error: Error) => say(`The ports could not be listed: ${error.message}`),
    );
  };
  container.append(list, smallButton("Search again").on("click", refresh));
  refresh();
}
