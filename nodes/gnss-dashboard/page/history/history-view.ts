// The History view. #history/<id> names a logged track, and #history/file the file that was dropped.
import { html } from "../dom";
import { hashOf, type View } from "../views";
import { localFile, loggedTrack } from "./sources";
import { TrackList } from "./track-list";
import { TrackPanel } from "./track-panel";

const FILE = "file";

let dropped: File | undefined;

function openFile(file: File | undefined): void {
  if (!file) return;
  dropped = file;
  location.hash = hashOf("history", FILE);
  // The hash is the same for a second file.
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** A file may be dropped on any view. */
export function acceptDroppedFiles(): void {
  addEventListener(
    "dragover",
    (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault(),
  );
  addEventListener("drop", (event) => {
    const file = event.dataTransfer?.files[0];
    if (file) event.preventDefault();
    openFile(file);
  });
}

export function createHistoryView(element: HTMLElement): View {
  // No `accept`: phones grey out the files whose type they do not know.
  const input = html("input", { id: "history-file", type: "file", hidden: "" });
  const button = html("button", { type: "button", class: "quiet" }, "Open a file");
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    openFile(input.files?.[0]);
    input.value = "";
  });
  const list = new TrackList();
  const track = html("div", { id: "history-track" });
  const header = html("header", {}, html("h2", {}, "Logged tracks"), button, input);
  element.append(html("section", { id: "history-list", class: "card" }, header, ...list.parts), track);
  const panel = new TrackPanel(track);
  let shown: File | string | undefined = "";
  return {
    show({ settings }, units, detail) {
      const wanted = detail === FILE ? dropped : detail;
      element.classList.toggle("has-track", Boolean(wanted));
      list.show(units, detail);
      panel.show(settings?.tiles, units);
      if (wanted === shown) return;
      shown = wanted;
      if (!wanted) panel.close();
      else if (wanted instanceof File) void panel.open(wanted.name, localFile(wanted));
      else void panel.open("Logged track", loggedTrack(wanted));
    },
  };
}
