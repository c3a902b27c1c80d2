// Linked from here, once: a link in each node's HTML would restyle the whole editor twenty times.
const { src } = document.currentScript as HTMLScriptElement;
export const resourceUrl = (name: string): string => new URL(name, src).href;
$("<link rel='stylesheet'>").attr("href", resourceUrl("editor.css")).appendTo(document.body);
