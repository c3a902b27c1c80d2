/** The messages whose rate each receiver lets the host set. */

const named = (prefix: string, names: string): string[] => names.split(" ").map((name) => prefix + name);

const EVERYWHERE = [
  ...named("NAV-", "PVT STATUS POSECEF POSLLH DOP VELECEF VELNED TIMEGPS TIMEUTC CLOCK SBAS"),
  ...named("MON-", "HW HW2 IO MSGPP RXBUF RXR TXBUF"),
  ...named("TIM-", "TP TM2 VRFY"),
  ...named("", "RMC VTG GGA GSA GSV GLL GNS GRS GST ZDA GBS DTM"),
  ...named("PUBX-", "00 03 04"),
];
const UNTIL_8 = [
  ...named("NAV-", "SOL SVINFO DGPS AOPSTATUS"),
  ...named("AID-", "ALM EPH AOP INI"),
  "RXM-SVSI",
  "LOG-INFO",
];
const SINCE_8 = [
  ...named("NAV-", "SAT ORB ODO TIMEGLO TIMEBDS TIMEGAL TIMELS EOE"),
  ...named("RXM-", "SFRBX MEASX RLM"),
  "VLW",
];
const SINCE_9 = [...named("NAV-", "SIG COV PL SLAS TIMEQZSS"), ...named("MON-", "COMMS HW3 RF SPAN"), "RLM"];
const HIGH_PRECISION = [
  ...named("NAV-", "HPPOSECEF HPPOSLLH RELPOSNED SVIN"),
  ...named("RXM-", "RAWX RTCM"),
  ...named("RTCM3-", "1005 1074 1077 1084 1087 1124 1127 1230 4072-0"),
];

export const M7_MESSAGES = [...EVERYWHERE, ...UNTIL_8];
export const M6_MESSAGES = [...M7_MESSAGES, "AID-ALPSRV"].filter(
  (name) => !/^(NAV-PVT|TIM-VRFY|LOG-INFO|GNS)$/.test(name),
);
export const M8_MESSAGES = [...M7_MESSAGES, ...SINCE_8, "NAV-GEOFENCE", "RXM-IMES"];
export const M8T_MESSAGES = [...M8_MESSAGES, "RXM-RAWX", "TIM-SVIN"];
export const M8P_MESSAGES = [...M8_MESSAGES, ...HIGH_PRECISION];
export const F9_MESSAGES = [
  ...EVERYWHERE,
  ...SINCE_8,
  ...SINCE_9,
  ...HIGH_PRECISION,
  ...named("", "NAV-GEOFENCE LOG-INFO MON-SYS RXM-COR RXM-SPARTN SEC-SIG SEC-SIGLOG"),
  ...named("RTCM3-", "1094 1097 4072-1"),
  ...named("NAV2-", "CLOCK COV DOP EOE ODO POSECEF POSLLH PVT SAT SBAS SIG SLAS STATUS SVIN"),
  ...named("NAV2-", "TIMEBDS TIMEGAL TIMEGLO TIMEGPS TIMELS TIMEQZSS TIMEUTC VELECEF VELNED"),
];
export const M10_MESSAGES = [
  ...EVERYWHERE,
  ...SINCE_8,
  ...SINCE_9,
  "NAV-AOPSTATUS",
  ...named("RXM-", "MEAS20 MEAS50 MEASC12 MEASD12"),
];
