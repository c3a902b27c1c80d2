/// <reference types="node" preserve="true" />
export { Decoder, type DecoderOptions } from "./protocol/decoder";
export { encode } from "./protocol/encode";
export type { Message } from "./protocol/frame";
export type { RtcmFields, RtcmName } from "./protocol/rtcm3/catalogue";
export type { UbxFields, UbxInputFields, UbxName } from "./protocol/ubx/catalogue";
export type { NmeaFields, NmeaName } from "./protocol/nmea/sentences";
export type { Position } from "./fix/position";
export { EphemerisStore } from "./orbits/store";
export { solveSnapshot } from "./snapshot/solve";
export type { SnapshotOptions, SnapshotResult } from "./snapshot/result";
export { FixAssembler, type FixOptions } from "./fix/assembler";
