/** The peer of the UBX benchmark: what one would write to read RXM-MEASX and RXM-RAWX and nothing else. */
export function decodeByHand(data: Buffer, take: (fields: object) => void): void {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  for (let at = 0; at + 8 <= data.length;) {
    const end = at + 6 + view.getUint16(at + 4, true);
    if (data[at] !== 0xb5 || data[at + 1] !== 0x62 || end + 2 > data.length || !isSound(data, at, end)) {
      at++;
      continue;
    }
    if (data[at + 2] === 2 && data[at + 3] === 0x14) take(measx(view, at + 6));
    if (data[at + 2] === 2 && data[at + 3] === 0x15) take(rawx(view, at + 6));
    at = end + 2;
  }
}

function isSound(data: Buffer, at: number, end: number): boolean {
  let a = 0;
  let b = 0;
  for (let i = at + 2; i < end; i++) {
    a = (a + data[i]) | 0;
    b = (b + a) | 0;
  }
  return data[end] === (a & 0xff) && data[end + 1] === (b & 0xff);
}

function measx(view: DataView, at: number): object {
  const numSV = view.getUint8(at + 34);
  const svs = new Array<object>(numSV);
  for (let i = 0, p = at + 44; i < numSV; i++, p += 24) {
    svs[i] = {
      gnssId: view.getUint8(p),
      svId: view.getUint8(p + 1),
      cNo: view.getUint8(p + 2),
      mpathIndic: view.getUint8(p + 3),
      dopplerMS: view.getInt32(p + 4, true) / 25,
      dopplerHz: view.getInt32(p + 8, true) / 5,
      wholeChips: view.getUint16(p + 12, true),
      fracChips: view.getUint16(p + 14, true),
      codePhase: view.getUint32(p + 16, true) / 2097152,
      intCodePhase: view.getUint8(p + 20),
      pseuRangeRMSErr: view.getUint8(p + 21),
    };
  }
  return {
    version: view.getUint8(at),
    gpsTOW: view.getUint32(at + 4, true),
    gloTOW: view.getUint32(at + 8, true),
    bdsTOW: view.getUint32(at + 12, true),
    qzssTOW: view.getUint32(at + 20, true),
    gpsTOWacc: view.getUint16(at + 24, true) / 16,
    gloTOWacc: view.getUint16(at + 26, true) / 16,
    bdsTOWacc: view.getUint16(at + 28, true) / 16,
    qzssTOWacc: view.getUint16(at + 32, true) / 16,
    numSV,
    flags: { towSet: view.getUint8(at + 35) & 3 },
    svs,
  };
}

function rawx(view: DataView, at: number): object {
  const numMeas = view.getUint8(at + 11);
  const meas = new Array<object>(numMeas);
  for (let i = 0, p = at + 16; i < numMeas; i++, p += 32) {
    const tracking = view.getUint8(p + 30);
    meas[i] = {
      prMes: view.getFloat64(p, true),
      cpMes: view.getFloat64(p + 8, true),
      doMes: view.getFloat32(p + 16, true),
      gnssId: view.getUint8(p + 20),
      svId: view.getUint8(p + 21),
      sigId: view.getUint8(p + 22),
      freqId: view.getUint8(p + 23),
      locktime: view.getUint16(p + 24, true),
      cno: view.getUint8(p + 26),
      prStdev: { prStd: view.getUint8(p + 27) & 15 },
      cpStdev: { cpStd: (view.getUint8(p + 28) & 15) / 250 },
      doStdev: { doStd: view.getUint8(p + 29) & 15 },
      trkStat: {
        prValid: (tracking & 1) !== 0,
        cpValid: (tracking & 2) !== 0,
        halfCyc: (tracking & 4) !== 0,
        subHalfCyc: (tracking & 8) !== 0,
      },
    };
  }
  const status = view.getUint8(at + 12);
  return {
    rcvTow: view.getFloat64(at, true),
    week: view.getUint16(at + 8, true),
    leapS: view.getInt8(at + 10),
    numMeas,
    recStat: { leapSec: (status & 1) !== 0, clkReset: (status & 2) !== 0 },
    version: view.getUint8(at + 13),
    meas,
  };
}
