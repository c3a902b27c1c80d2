const { PpsReference } = require("../../dist/src/clock/pps/pps-reference");
const { afterTest } = require("./clean-up");
const { useVirtualTime } = require("./virtual-time");

/** A PpsReference in virtual time, on a device whose edges the test makes. */
function ppsRig(settings) {
  const { pass } = useVirtualTime();
  const [samples, latest] = [[], {}];
  const device = {
    read: () => (device.error ? Promise.reject(device.error) : Promise.resolve({ ...latest })),
  };
  const reference = new PpsReference(
    { ppsDevice: "/dev/pps0", ppsEdge: "assert", sawtooth: true, pulseLatency: 0, ...settings },
    (sample) => samples.push(sample),
    device,
  );
  afterTest(() => reference.close());
  function edge(systemSeconds, ns = 0, kind = "assert") {
    const systemNs = BigInt(systemSeconds) * 1_000_000_000n + BigInt(ns);
    latest[kind] = { systemNs, sequence: (latest[kind]?.sequence ?? 0) + 1 };
  }
  return { reference, samples, device, latest, edge, pass, code: () => reference.report().reason?.code };
}

module.exports = { ppsRig };
