// Bundled as the global `gnssEditor`, which the nodes' HTML files use.
export * from "./validators";
export { prepare } from "./form";
export { portPicker } from "./port-picker";
export { rateList, readRates } from "./rate-list";
export { nameList, suggestNames } from "./name-list";
