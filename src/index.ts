export { Decoder } from "./protocol/decoder";
export { encodeUbx as encode } from "./protocol/ubx/encode";
export type { Message } from "./protocol/frame";
export type { UbxFields, UbxName } from "./protocol/ubx/catalogue";
export type { Position } from "./fix/position";
export { EphemerisStore } from "./snapshot/ephemeris/store";
export { solveSnapshot } from "./snapshot/solve";
export type { SnapshotOptions, SnapshotResult } from "./snapshot/result";
