// Bundled as the global `gnssEditor`, which the nodes' HTML files use.
import "./shared/editor/style-sheet";

export { boardPorts, boardPort, boardPortList, suggestBoardPorts } from "./shared/editor/board-ports";
export { foldSections, labelStyle, prepare, save, saveWith } from "./shared/editor/form";
export { nameList, suggestNames } from "./shared/editor/name-list";
export { portPicker } from "./shared/editor/port-picker";
export { all, host, integer, neededWhen, number, object, topic } from "./shared/editor/validators";

export { chronydInterval, chronydSocket } from "./chronyc/editor/checks";
export { clockForm, leapSecond, ppsDevice, ptp4lSocket, tuning } from "./clock-discipline/editor/clock-form";
export { refclockBox } from "./clock-discipline/editor/refclock-box";
export { refclockPath } from "./clock-discipline/editor/refclock-lines";
export { satpulseImport } from "./clock-discipline/editor/satpulse-import";
export { loginPanel } from "./cloudlocate-server/editor/login-panel";
export { cloudlocateForm } from "./cloudlocate/editor/queue-panel";
export { clientId, responseTopic } from "./cloudlocate-service/editor/checks";
export { serviceLoginTest } from "./shared/editor/login-test";
export { dashboardForm, pagePath, tileUrl } from "./gnss-dashboard/editor/dashboard-form";
export { downloadAddresses, ephemeridesForm } from "./gnss-ephemerides/editor/ephemerides-form";
export { geofenceForm, zones } from "./gnss-geofence/editor/geofence-form";
export { baud, i2cAddress, receiverForm } from "./gnss-receiver/editor/receiver-form";
export { listenAddress, shareForm, socketMode } from "./gnss-share/editor/share-form";
export { cardFile, escapeByte, openlogForm } from "./openlog/editor/openlog-form";
export {
  sentiboardGuess,
  sentiboardPorts,
  sentiboardTriggers,
} from "./sentiboard-config/editor/sentiboard-checks";
export { sentiboardForm } from "./sentiboard-config/editor/sentiboard-form";
export { boardDataPath, boardPath } from "./sentiboard-device/editor/checks";
export { fileName } from "./track-log/editor/checks";
export { identifyButton } from "./ubx-config/editor/identify-button";
export { keyList } from "./ubx-config/editor/key-list";
export { keys } from "./ubx-config/editor/key-table";
export { rateList, rates } from "./ubx-config/editor/rate-list";
export { desiredSettings } from "./ubx-config/editor/settings/checks";
export { settingsForm } from "./ubx-config/editor/settings/form";
