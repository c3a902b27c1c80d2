// Bundled as the global `gnssZoneEditor`.
export { ZonePanel } from "./zone-panel";

// Leaflet makes itself the global `L`, which may belong to another package's dialog.
(window as { L?: { noConflict?(): void } }).L?.noConflict?.();
