import type { Model } from "../models";
import { flag, flags, ifClear, ifSet, part, signed, unsigned, type Binding, type View } from "./view";

const nav5 = (model: Model): View => ({
  size: 36,
  fixed: "ffff",
  bindings: [
    ...ifSet(0, 0, unsigned("NAVSPG-DYNMODEL", 2)),
    ...ifSet(0, 1, signed("NAVSPG-INFIL_MINELEV", 12)),
    ...ifSet(
      0,
      2,
      unsigned("NAVSPG-FIXMODE", 3),
      signed("NAVSPG-CONSTR_ALT", 4, 4),
      unsigned("NAVSPG-CONSTR_ALTVAR", 8, 4),
    ),
    ...ifSet(0, 4, unsigned("NAVSPG-OUTFIL_PDOP", 14, 2), unsigned("NAVSPG-OUTFIL_PACC", 18, 2)),
    ...ifSet(0, 5, unsigned("NAVSPG-OUTFIL_TDOP", 16, 2), unsigned("NAVSPG-OUTFIL_TACC", 20, 2)),
    ...ifSet(0, 6, unsigned("MOT-GNSSSPEED_THRS", 22), unsigned("MOT-GNSSDIST_THRS", 28, 2)),
    ...ifSet(0, 7, unsigned("NAVSPG-CONSTR_DGNSSTO", 23)),
    ...ifSet(0, 8, unsigned("NAVSPG-INFIL_NCNOTHRS", 24), unsigned("NAVSPG-INFIL_CNOTHRS", 25)),
    ...(model.generation > 7 ? ifSet(0, 10, unsigned("NAVSPG-UTCSTANDARD", 30)) : []),
  ],
});

const navx5 = (model: Model): View => ({
  size: 40,
  fixed: `${model.generation <= 7 ? "00" : "02"}00ffff`,
  bindings: [
    ...ifSet(2, 2, unsigned("NAVSPG-INFIL_MINSVS", 10), unsigned("NAVSPG-INFIL_MAXSVS", 11)),
    ...ifSet(2, 3, unsigned("NAVSPG-INFIL_MINCNO", 12)),
    ...ifSet(2, 6, unsigned("NAVSPG-INIFIX3D", 14)),
    ...ifSet(2, 9, unsigned("NAVSPG-WKNROLLOVER", 18, 2)),
    ...ifSet(2, 10, unsigned("NAVSPG-ACKAIDING", 17)),
    ...ifSet(2, 14, flag("ANA-USE_ANA", 27, 0), unsigned("ANA-ORBMAXERR", 30, 2)),
  ],
});

const nmea = (model: Model): View => ({
  size: model.generation > 7 ? 20 : model.generation === 7 ? 12 : 4,
  fixed: model.generation <= 7 ? "" : "01".padStart(24, "0"),
  bindings: [
    ...flags("NMEA-OUT_", 0, { INVFIX: 0, MSKFIX: 1, INVTIME: 2, INVDATE: 3, ONLYGPS: 4, FROZENCOG: 5 }),
    // prettier-ignore
    { ...unsigned("NMEA-PROTVER", 1), codes: [[0x21, 21], [0x23, 23], [0x40, 40], [0x41, 41], [0x4b, 42]] },
    unsigned("NMEA-MAXSVS", 2),
    ...flags("NMEA-", 3, { COMPAT: 0, CONSIDER: 1, LIMIT82: 2, HIGHPREC: 3 }),
    ...flags("NMEA-FILT_", 4, { GPS: 0, SBAS: 1, GAL: 2, QZSS: 4, GLO: 5, BDS: 6 }),
    unsigned("NMEA-SVNUMBERING", 8),
    unsigned("NMEA-MAINTALKERID", 9),
    unsigned("NMEA-GSVTALKERID", 10),
    unsigned("NMEA-BDSTALKERID", 12, 2),
  ],
});

export function timePulseView(index: number, model: Model): View {
  const tp = `TP${index + 1}`;
  // The keys have one pair of these for both pulses, where the older receivers have two.
  const own = index === 0 ? "TP-" : "OLDTP2-";
  const duty = (key: string, byte: number): Binding => ({ ...unsigned(key, byte, 4), scale: 100 / 2 ** 32 });
  return {
    size: 32,
    fixed: `0${index}${model.generation <= 7 ? "00" : "01"}`,
    bindings: [
      ...flags("TP-", 28, {
        [`${tp}_ENA`]: 0,
        [`SYNC_GNSS_${tp}`]: 1,
        [`USE_LOCKED_${tp}`]: 2,
        [`ALIGN_TO_TOW_${tp}`]: 5,
        [`POL_${tp}`]: 6,
      }),
      ...flags(own, 28, { PULSE_DEF: 3, PULSE_LENGTH_DEF: 4 }),
      part(`TP-TIMEGRID_${tp}`, 28, 7, 4),
      signed(`${own}ANT_CABLEDELAY`, 4, 2),
      ...ifSet(28, 3, unsigned(`TP-FREQ_${tp}`, 8, 4), unsigned(`TP-FREQ_LOCK_${tp}`, 12, 4)),
      ...ifClear(28, 3, unsigned(`TP-PERIOD_${tp}`, 8, 4), unsigned(`TP-PERIOD_LOCK_${tp}`, 12, 4)),
      ...ifSet(28, 4, unsigned(`TP-LEN_${tp}`, 16, 4), unsigned(`TP-LEN_LOCK_${tp}`, 20, 4)),
      ...ifClear(28, 4, duty(`TP-DUTY_${tp}`, 16), duty(`TP-DUTY_LOCK_${tp}`, 20)),
      signed(`TP-USER_DELAY_${tp}`, 24, 4),
    ],
  };
}

/** Three coordinates, which bit `llaBit` of the word at byte 2 makes geodetic. */
function coordinates(llaBit: number, suffix: string, byte: number, size: number): Binding[] {
  const fields = (...items: string[]): Binding[] =>
    items.map((item, index) => signed(`TMODE-${item}${suffix}`, byte + index * size, size));
  return [
    ...ifClear(2, llaBit, ...fields("ECEF_X", "ECEF_Y", "ECEF_Z")),
    ...ifSet(2, llaBit, ...fields("LAT", "LON", "HEIGHT")),
  ];
}

const tmode2: View = {
  size: 28,
  bindings: [
    unsigned("TMODE-MODE", 0),
    flag("TMODE-POS_TYPE", 2, 0),
    ...coordinates(0, "", 4, 4),
    { ...unsigned("TMODE-FIXED_POS_ACC", 16, 4), scale: 10 },
    unsigned("TMODE-SVIN_MIN_DUR", 20, 4),
    { ...unsigned("TMODE-SVIN_ACC_LIMIT", 24, 4), scale: 10 },
  ],
};

const tmode3: View = {
  size: 40,
  bindings: [
    unsigned("TMODE-MODE", 2),
    flag("TMODE-POS_TYPE", 3, 0),
    ...coordinates(8, "", 4, 4),
    ...coordinates(8, "_HP", 16, 1),
    unsigned("TMODE-FIXED_POS_ACC", 20, 4),
    unsigned("TMODE-SVIN_MIN_DUR", 24, 4),
    unsigned("TMODE-SVIN_ACC_LIMIT", 28, 4),
  ],
};

const pm2 = (model: Model): View => ({
  size: model.generation <= 7 ? 44 : 48,
  fixed: model.generation <= 7 ? "0106" : "0206",
  bindings: [
    unsigned("OLDPM-STARTUP_S", 2),
    part("OLDPM-FLAGS", 4, 0, 17),
    part("OLDPM-CYCLIC", 4, 17, 2),
    unsigned("OLDPM-UPDATE_MS", 8, 4),
    unsigned("OLDPM-SEARCH_MS", 12, 4),
    unsigned("OLDPM-GRID_MS", 16, 4),
    unsigned("OLDPM-ON_S", 20, 2),
    unsigned("OLDPM-ACQUIRE_S", 22, 2),
    unsigned("OLDPM-INACTIVITY_MS", 44, 4),
  ],
});

const odometer: View = {
  size: 20,
  bindings: [
    ...flags("ODO-", 4, { USE_ODO: 0, USE_COG: 1, OUTLPVEL: 2, OUTLPCOG: 3 }),
    part("ODO-PROFILE", 5, 0, 3),
    unsigned("ODO-COGMAXSPEED", 12),
    unsigned("ODO-COGMAXPOSACC", 13),
    unsigned("ODO-VELLPGAIN", 16),
    unsigned("ODO-COGLPGAIN", 17),
  ],
};

const interference: View = {
  size: 8,
  fixed: "00ac622d1e03",
  bindings: [
    part("ITFM-BBTHRESHOLD", 0, 0, 4),
    part("ITFM-CWTHRESHOLD", 0, 4, 5),
    flag("ITFM-ENABLE", 3, 7),
    part("ITFM-ANTSETTING", 4, 12, 2),
    flag("ITFM-ENABLE_AUX", 5, 6),
  ],
};

const antenna: View = {
  size: 4,
  bindings: [
    ...flags("HW-ANT_CFG_", 0, { VOLTCTRL: 0, SHORTDET: 1, OPENDET: 2, PWRDOWN: 3, RECOVER: 4 }),
    ...["SWITCH", "SHORT", "OPEN"].map((pin, index) => part(`HW-ANT_SUP_${pin}_PIN`, 2, index * 5, 5)),
  ],
};

const sbas: View = {
  size: 8,
  bindings: [
    flag("SIGNAL-SBAS_ENA", 0, 0),
    flag("SBAS-USE_TESTMODE", 0, 1),
    ...flags("SBAS-USE_", 1, { RANGING: 0, DIFFCORR: 1, INTEGRITY: 2 }),
    unsigned("OLDSBAS-CHANNELS", 2),
    { ...unsigned("SBAS-PRNSCANMASK", 4, 4), keyBit: 0 },
    { ...part("SBAS-PRNSCANMASK", 3, 0, 7), keyBit: 32 },
  ],
};

/** The messages that have one layout for a receiver, and are polled without a payload. */
export function plainViews(model: Model): Partial<Record<string, View>> {
  return {
    RATE: {
      size: 6,
      bindings: [unsigned("RATE-MEAS", 0, 2), unsigned("RATE-NAV", 2, 2), unsigned("RATE-TIMEREF", 4, 2)],
    },
    NAV5: nav5(model),
    NAVX5: navx5(model),
    NMEA: nmea(model),
    SBAS: sbas,
    TMODE2: tmode2,
    TMODE3: tmode3,
    DGNSS: { size: 4, bindings: [unsigned("NAVHPG-DGNSSMODE", 0)] },
    ODO: odometer,
    ITFM: interference,
    ANT: antenna,
    // prettier-ignore
    RXM: { size: 2, fixed: "08", bindings: [{ ...unsigned("OLDPM-LPMODE", 1), codes: [[0, 0], [1, 1], [4, 4]] }] },
    PM2: pm2(model),
    PMS: {
      size: 8,
      bindings: [
        unsigned("OLDPM-PRESET", 1),
        unsigned("OLDPM-PRESET_PERIOD_S", 2, 2),
        unsigned("OLDPM-PRESET_ON_S", 4, 2),
      ],
    },
  };
}
