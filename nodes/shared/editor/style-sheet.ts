// Linked from here, once: a link in each node's HTML would restyle the whole editor twenty times.
const { src } = document.currentScript as HTMLScriptElement;
$("<link rel='stylesheet'>").attr("href", new URL("editor.css", src).href).appendTo(document.body);
