/** How much each figure may rise within a phase. The heap is in kB. */
const ALLOWED_RISE = { heap: 2000, handles: 3, descriptors: 3, timers: 8, listeners: 20 };
const BAD_LINE =
  /MaxListeners|Uncaught|Unhandled|TypeError|RangeError|Closing did not|Error stopping|timed out/;

/** The first third of a phase warms up. The lower of two samples leaves out what was only passing. */
function levels(samples, figure) {
  const lower = (from) => Math.min(samples[from][figure], samples[from + 1][figure]);
  return [lower(Math.floor(samples.length / 3)), lower(samples.length - 2)];
}

/** What is wrong with a run, in words. */
function faultsOf({ phases, balance, wrongAnswers, idle, log }, allowedRise = ALLOWED_RISE) {
  const rises = Object.entries(phases).flatMap(([phase, samples]) =>
    Object.entries(allowedRise).flatMap(([figure, allowed]) => {
      const [early, late] = levels(samples, figure);
      return late - early <= allowed ? [] : [`${figure} rose from ${early} to ${late} during ${phase}`];
    }),
  );
  const losses = balance.flatMap(({ name, count, missing }) => {
    if (count === 0) return [`there were no ${name}`];
    return missing.length > 0 ? [`lost ${missing.length} of ${count} ${name}: ${missing.slice(0, 3)}`] : [];
  });
  return [
    ...rises,
    ...losses,
    ...(wrongAnswers > 0 ? [`${wrongAnswers} answers went to the wrong measurement`] : []),
    ...idle.map((id) => `${id} did no work`),
    ...new Set(log.filter((line) => BAD_LINE.test(line)).map((line) => `logged: ${line}`)),
  ];
}

module.exports = { ALLOWED_RISE, levels, faultsOf };
