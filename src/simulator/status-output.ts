import { toEcef, type Ecef } from "../fix/geodesy";
import { leapSecondsAt, timeOfWeek, utcToGps, WEEK_MS } from "../protocol/gps-time";
import { encodeUbx } from "../protocol/ubx/encode";
import { PORTS, type Port } from "../protocol/ubx/keys/message-rates";
import type { Settings } from "./config/settings";
import { MAJOR_GNSS, sendsRtcm, type Gnss, type Model } from "./models";
import type { Scene } from "./scene";
import { signalFields } from "./signals";
import type { Survey } from "./time-mode";

/** The scene, and the state of the receiver that looks at it. */
export interface Status {
  scene: Scene;
  settings: Settings;
  model: Model;
  port: Port;
  uptimeMs: number;
  survey?: Survey;
  base?: Ecef;
}

const COMMS_PORT_IDS = { I2C: 0x000, UART1: 0x100, UART2: 0x201, USB: 0x300, SPI: 0x400 };
const ANTENNA_OK = 2;
const RADIO = { noisePerMS: 82, agcCnt: 5200 };

function majorMask(systems: Gnss[]): number {
  return MAJOR_GNSS.reduce((mask, gnss, bit) => mask | (systems.includes(gnss) ? 1 << bit : 0), 0);
}

function surveyFields(survey: Survey | undefined) {
  const { x = 0, y = 0, z = 0 } = survey?.mean ?? {};
  const [meanX, meanY, meanZ] = [x, y, z].map((metres) => Math.round(metres * 100));
  const seconds = survey?.seconds ?? 0;
  const [valid, active] = [Number(survey?.isDone === true), Number(survey?.isDone === false)];
  return { dur: seconds, obs: seconds, meanX, meanY, meanZ, valid, active };
}

const FIELDS: Partial<Record<string, (status: Status) => object>> = {
  "NAV-STATUS": ({ scene: { utcMs, fixType }, uptimeMs }) => ({
    iTOW: timeOfWeek(utcMs),
    gpsFix: fixType,
    flags: { gpsFixOk: fixType > 0, wknSet: true, towSet: true },
    ttff: 1000,
    msss: (1000 + uptimeMs) % 2 ** 32,
  }),
  "NAV-SIG": ({ scene, settings }) => ({
    iTOW: timeOfWeek(scene.utcMs),
    version: 0,
    sigs: scene.tracked.flatMap((satellite) => signalFields(satellite, settings)),
  }),
  "NAV-SVIN": ({ scene, survey }) => {
    const fields = surveyFields(survey);
    const { x, y, z } = survey?.mean ?? toEcef(scene);
    const rest = (metres: number, cm: number): number => (survey ? metres * 1000 - cm * 10 : 0);
    return {
      ...fields,
      iTOW: timeOfWeek(scene.utcMs),
      meanXHP: rest(x, fields.meanX),
      meanYHP: rest(y, fields.meanY),
      meanZHP: rest(z, fields.meanZ),
      meanAcc: (survey?.accuracy ?? 0) * 1000,
    };
  },
  "TIM-SVIN": ({ survey }) => ({
    ...surveyFields(survey),
    meanV: Math.round(((survey?.accuracy ?? 0) * 1000) ** 2),
  }),
  "TIM-TP": ({ scene: { utcMs }, settings, model }) => {
    const pulseUtc = utcMs - (utcMs % 1000) + 1000;
    const isUtc = !settings.isOn(`TP-TIMEGRID_${model.pulse ?? "TP1"}`);
    const pulse = utcToGps(pulseUtc) - (isUtc ? leapSecondsAt(pulseUtc) * 1000 : 0);
    return {
      towMS: pulse % WEEK_MS,
      week: Math.floor(pulse / WEEK_MS),
      flags: { timeBase: isUtc, utc: true },
      refInfo: isUtc ? { timeRefGnss: 15, utcStandard: 3 } : { timeRefGnss: 0 },
    };
  },
  "MON-GNSS": ({ model, settings }) => ({
    version: 0,
    supported: majorMask(model.systems),
    defaultGnss: majorMask(model.defaultSystems),
    enabled: majorMask(settings.systems),
    simultaneous:
      model.generation === 8
        ? Math.min(3, MAJOR_GNSS.filter((gnss) => model.systems.includes(gnss)).length - 1)
        : model.generation === 10
          ? 3
          : 4,
  }),
  "MON-COMMS": ({ model, port }) => ({
    // An M10 or F10 does not say which port was asked.
    txErrors: { outputPort: model.generation === 10 ? 0 : PORTS.indexOf(port) + 1 },
    protIds: [0, 1, sendsRtcm(model) ? 5 : 0xff, 0xff],
    ports: [{ portId: COMMS_PORT_IDS[port], msgs: [0, 0, 0, 0] }],
  }),
  "MON-HW": () => ({
    ...RADIO,
    aStatus: ANTENNA_OK,
    aPower: 1,
    flags: { rtcCalib: true },
    jamInd: 6,
    VP: Array<number>(17).fill(0),
  }),
  "MON-RF": ({ model }) => ({
    version: 0,
    blocks: (model.generation === 9 || model.systems.includes("NAVIC") ? [0, 1] : [0]).map((blockId) => ({
      ...RADIO,
      blockId,
      antStatus: ANTENNA_OK,
      antPower: 1,
      cwSuppression: 6,
    })),
  }),
};

/** Nothing for a message that the simulator cannot fill. */
export function statusOutput(name: string, status: Status): Buffer[] {
  const fields = FIELDS[name]?.(status);
  return fields ? [encodeUbx(name, fields)] : [];
}
