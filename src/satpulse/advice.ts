/** What to do about keys that take no effect, by key or table. The longest name that fits is used. */

const CASTER =
  "There is no Ntrip caster here. Serve RTCM with a gnss-share node, and run a caster such as RTKLIB's str2str on that.";

/** For what neither the node nor a flow made from the file does. */
export const NO_COUNTERPART: Record<string, string> = {
  "phc.wait": "The node always waits for the interface, and says so in its status. Remove the key.",
  "serial.pps":
    'Pulses on a modem line are read through the kernel only. Wire the pulse to DCD, run "ldattach PPS" on the port, and set ppsDevice in clock-discipline.',
  sample:
    "It tunes SatPulse's own reading of a modem line. Use kernel PPS (ppsDevice), which needs no such limit.",
  "gps.vendor":
    "UBX, NMEA and RTCM 3 are always recognised, and only u-blox receivers are configured. Set up another make with its own tool.",
  "gps.nmeaNumbering": "Satellite numbers play no part in timing here. Remove the key.",
  "ntp.timeprov":
    "The Windows time provider is not supported. Feed chrony with ntp.sock.path or ntp.shm.segment.",
  "sync.gap": "Gaps are bridged by holdover. Set holdoverLimit in clock-discipline.",
  "sync.share": "Time that repeats or runs backwards is always refused. Remove the key.",
  "log.verbose": "Wire a Debug node to clock-discipline, which reports once a second.",
  "log.track": "Wire gnss-in to gnss-fix and that to a track-log node.",
  "log.packet": "Wire gnss-in to a track-log node, which records raw frames.",
  ntrip: CASTER,
  user: "Users belong to the Ntrip caster, and there is none here. Give them to the caster that you run instead.",
  "stream.pull.ntrip":
    "There is no Ntrip client here. Wire one from the palette to a gnss-out node, or let RTKLIB's str2str write to a gnss-share node.",
  "stream.push.ntrip":
    "There is no Ntrip server here. Serve RTCM with a gnss-share node, and let RTKLIB's str2str send that to the caster.",
};

const orConvert = (advice: string): string => `${advice}, or convert the file to a flow.`;

/** For what takes other nodes than clock-discipline. */
export const OTHER_NODES: Record<string, string> = {
  "serial.device": orConvert("Set the path of the gnss-receiver"),
  "serial.speed": orConvert("Set the baud rate of the gnss-receiver"),
  gps: orConvert("Set the receiver up with a ubx-config node"),
  log: orConvert("Wire clock-discipline to a Write File node"),
  http: orConvert("Add a gnss-dashboard node, which also serves Prometheus metrics"),
  proxy: orConvert("Add a gnss-share node"),
  "stream.pull": orConvert("Wire a TCP In node to gnss-out"),
  "stream.push": orConvert("Wire gnss-in to a UDP Out node"),
};
