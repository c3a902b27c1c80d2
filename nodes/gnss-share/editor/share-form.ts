import { fieldOf, setRelevant } from "../../shared/editor/form";
import { check, isPlaceholder, isWhole } from "../../shared/editor/validators";

const TCP = /^(?:tcp:\/\/)?(?:(?:\[(?:[\da-f.]*:){2,}[\da-f.]*(?:%[\w.-]+)?\]|[\w.-]*):)?(\d{1,5})$/i;

const isPath = (text: string): boolean => /^~?\/.*[^/]$/.test(text);
const isTcp = (text: string): boolean => isWhole(TCP.exec(text)?.[1] ?? "", 1, 65535);
const isLocal = (text: string): boolean => /^(tcp:\/\/)?((localhost|127\.[\d.]+|\[::1\]):)?\d*$/i.test(text);

export const listenAddress = check(
  (text) => isPath(text) || isTcp(text),
  "a port, host:port or a socket's full path",
);
export const socketMode = check((text) => /^(0o?)?[0-7]{3}$/.test(text), "three octal digits");

/** The boxes edit a hidden list, which stays as it was saved until one of them is changed. */
function protocolBoxes(field: JQuery, group: JQuery): void {
  if (isPlaceholder(field.val())) {
    field.attr("type", "text");
    return void group.remove();
  }
  const boxes = group.find("input").toArray();
  const listed = String(field.val()).toLowerCase().match(/\w+/g);
  for (const box of boxes)
    box.checked = !listed || listed.some((word) => word.replace(/^rtcm$/, "rtcm3") === box.value);
  group.on("change", () => {
    const ticked = boxes.filter(({ checked }) => checked).map(({ value }) => value);
    field.val(ticked.join(",") || "none");
  });
}

export function shareForm(node: EditedNode): void {
  protocolBoxes(fieldOf(node, "protocols"), $("#gnss-share-protocols"));
  const field = fieldOf(node, "listen");
  const update = (): void => {
    const listen = String(field.val()).trim();
    setRelevant($("#gnss-share-socket"), isPath(listen) || isPlaceholder(listen));
    setRelevant($("#gnss-share-open"), isTcp(listen) && !isLocal(listen));
  };
  field.on("input change", update);
  update();
}
