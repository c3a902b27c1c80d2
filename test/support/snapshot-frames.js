const { SubframeSchedule } = require("../../dist/src/simulator/subframe-schedule");
const { ubxOutput } = require("../../dist/src/simulator/ubx-output");

/** A scene's RXM-MEASX, and all the RXM-SFRBX that it takes to solve it. */
function snapshotFrames(scene) {
  return { measx: ubxOutput("RXM-MEASX", scene), sfrbx: new SubframeSchedule().due(scene) };
}

module.exports = { snapshotFrames };
