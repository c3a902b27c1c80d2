// Bundled as the global `gnssEditor`, which the nodes' HTML files use.
import "./style-sheet";

export { all, host, integer, neededWhen, number, object, topic } from "./validators";
export { foldSections, labelStyle, prepare, save, saveWith } from "./form";
export * from "./node-checks";
export { portPicker } from "./port-picker";
export { baud, i2cAddress, receiverForm } from "./receiver-form";
export { listenAddress, shareForm, socketMode } from "./share-form";
export { cardFile, escapeByte, openlogForm } from "./openlog-form";
export { rateList, rates } from "./rate-list";
export { identifyButton } from "./identify-button";
export { keyList } from "./key-list";
export { keys } from "./key-table";
export { wishes } from "./wishes/checks";
export { wishForm } from "./wishes/wish-form";
export { nameList, suggestNames } from "./name-list";
export { boardPorts, boardPort, boardPortList, suggestBoardPorts } from "./board-ports";
export { satpulseImport } from "./satpulse-import";
export { clockForm, leapSecond, ppsDevice, ptp4lSocket, tuning } from "./clock-form";
export { dashboardForm, pagePath, tileUrl } from "./dashboard-form";
export { refclockBox } from "./refclock-box";
export { refclockPath } from "./refclock-lines";
export { sentiboardGuess, sentiboardPorts, sentiboardTriggers } from "./sentiboard-checks";
export { sentiboardForm } from "./sentiboard-form";
