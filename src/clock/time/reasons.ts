import { reasons } from "../reference";

export const TIME_REASONS = reasons({
  NO_DATA: [
    "no data",
    "Nothing comes from the receiver. Wire a gnss-in node to this one, and check that it is connected.",
  ],
  NOT_LIVE: [
    "not live",
    "The data is from a recording or the simulator, whose time says nothing about the present. Use a receiver, or set allowNotLive for a trial.",
  ],
  NO_TIME_MESSAGE: [
    "no time message",
    "No message states the date and time. Switch on NAV-PVT, NAV-TIMEUTC or RMC, and let it through to this node.",
  ],
  NO_FIX: [
    "no fix",
    "The receiver has no fix from satellites, so its time runs free. Give the antenna a clear view of the sky. A position that is estimated, typed in or simulated does not count.",
  ],
  FIX_UNKNOWN: [
    "fix unknown",
    "ZDA and PUBX-04 do not say whether the receiver has a fix. Switch on RMC or GGA as well.",
  ],
  TIME_INVALID: [
    "time not valid",
    "The receiver marks its date or time as not valid, or as worse than 1 ms. Wait, with the antenna under open sky.",
  ],
  NOT_RESOLVED: [
    "UTC not resolved",
    "The receiver has not yet learnt the leap seconds, so its UTC may be seconds out. Wait: that takes up to 12.5 minutes after a cold start.",
  ],
  FALSE_DATE: [
    "false date",
    "The receiver states a date that cannot be right, as old firmware does when it falls back by 1024 weeks. Update its firmware, or replace it.",
  ],
  NO_WHOLE_SECOND: [
    "no whole second",
    "No epoch falls on a whole second. Choose a measurement period that divides 1000 ms, and send the time message in every epoch.",
  ],
  SETTLING: ["checking time", "Waiting for three seconds in a row to arrive at an even pace."],
  REPEATED_SECOND: [
    "repeated second",
    "The receiver's time stood still or ran backwards. Samples resume when it moves on. If this lasts, check that only one receiver feeds this node.",
  ],
  TIME_JUMP: [
    "time jumped",
    "The receiver's time jumped against the system clock, or that clock was stepped. Samples resume after three seconds at an even pace.",
  ],
  BACKLOG: [
    "data is late",
    "Epochs arrive late or in bursts, or the system clock is being corrected. If this lasts, raise the baud rate, switch messages off, and remove any delay before this node.",
  ],
  HOST_STALLED: [
    "Node-RED was busy",
    "Node-RED was busy when the epoch came, so its arrival time is spoilt. If this lasts, move heavy work to another Node-RED, or use PPS.",
  ],
  POSSIBLE_LEAP: [
    "possible leap",
    "These messages could hide a leap second at the end of June or December, so this second is left out. Nothing needs doing.",
  ],
  LEAP_UNCHECKED: [
    "NMEA time only",
    "NMEA does not say whether the leap seconds are known, so the time may be seconds out for 12.5 minutes after a cold start, and no leap second is announced. Switch on NAV-PVT and NAV-TIMELS.",
  ],
});
