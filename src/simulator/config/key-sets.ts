import { F9_UNLISTED, M10_UNLISTED } from "./unlisted-keys";

/** The keys of one firmware, apart from the rates of its messages. Names are without `CFG-`. */
export interface KeySet {
  groups: string[];
  /** Keys of those groups that only other firmware has. */
  lacks: RegExp[];
  /** Keys beyond those groups. */
  also?: RegExp;
  /** Keys that its manual leaves out, as `unlistedKeys` reads them. */
  unlisted?: string;
}

const GROUPS =
  "BDS HW I2C I2CINPROT I2COUTPROT INFMSG ITFM MOT NAVSPG NMEA ODO QZSS RATE RINV SBAS SEC SIGNAL SPI SPIINPROT SPIOUTPROT TP TXREADY UART1 UART1INPROT UART1OUTPROT";

const NEITHER_HAS = [
  /^HW-(BYPASS|TCXO|FLASH|RF\d|SENS|OSC)/,
  /^NAVSPG-(USE_PPP|ONLY_AUTHDATA|CONSTR_DGNSSTO_SCALE|MAX_TIMETRUSTED_ACC|CONSTR_PROPLIMIT)/,
  /^SIGNAL-(.*_(L5|E5A|E6|B3|B2A)_|IMES|HEALTH|PLAN)/,
  /^TP-(.*TP[23]|MSG_ALWAYS)/,
  /^(BDS-D1D2|I2C-REMAP|MOT-IMU|QZSS-L6|RATE-NAV_PRIO|SBAS-ACCEPT|SEC-(JAM|SPOOF))|NAVIC|RTCM2X/,
];

/** HPG 1.32. */
export const F9_KEYS: KeySet = {
  groups:
    `${GROUPS} GEOFENCE LOGFILTER NAV2 NAVHPG RTCM SPARTN TMODE UART2 UART2INPROT UART2OUTPROT USB USBINPROT USBOUTPROT`.split(
      " ",
    ),
  lacks: [...NEITHER_HAS, /^(HW-RF_LNA|NAV2-NAVSPG|NAVSPG-SIGATTCOMP|SIGNAL-BDS_B1C)/],
  also: /^MSGOUT-NMEA_NAV2_/,
  unlisted: F9_UNLISTED,
};

/** SPG 5.10. */
export const M10_KEYS: KeySet = {
  groups: `${GROUPS} ANA BATCH PM`.split(" "),
  lacks: [
    ...NEITHER_HAS,
    /^(NAVSPG-(PL_ENA|DCMMODE)|PM-EXTINTSEL|SBAS-USE_IONOONLY|TP-DRSTR|UART1-REMAP)/,
    /^SIGNAL-.*_(L2C?|E5B|B2)_/,
    /(RTCM3X|SPARTN|_UART2|_USB)$/,
  ],
  unlisted: M10_UNLISTED,
};
