// The validators of those nodes whose dialogs need no other script.
import { CHRONYC_SETTINGS } from "../../../src/chronyc/settings";
import { fileTemplate } from "../../../src/track/file-name";
import { all, check, currentText, isWhole, needed, readBy, rule, topic } from "./validators";

export const chronydSocket = readBy(CHRONYC_SETTINGS.socket);
export const chronydInterval = readBy(CHRONYC_SETTINGS.interval);
export const fileName = readBy(fileTemplate);

const filledTopic = (node: EditedNode, property: string): string =>
  currentText(node, property).replaceAll("{clientId}", () => currentText(node, "clientId"));

const breaksTopics = (node: EditedNode): boolean =>
  ["requestTopic", "responseTopic"].some((property) => currentText(node, property).includes("{clientId}"));

export const clientId = all(
  needed,
  rule((text, node) => /[+#]/.test(text) && breaksTopics(node) && "a topic cannot hold + or #"),
);
export const responseTopic = all(
  topic,
  rule(
    (_, node) =>
      filledTopic(node, "requestTopic") === filledTopic(node, "responseTopic") &&
      "must differ from the request topic",
  ),
);

export const boardPath = check(
  (text) =>
    !/^tcp:/i.test(text) ||
    isWhole(/^tcp:\/\/(?:\[[\da-f:.]+\]|[^\s/:@[\]]+):(\d+)\/?$/i.exec(text)?.[1] ?? "", 1, 65535),
  "a path, or tcp://host:port",
);
export const boardDataPath = all(
  boardPath,
  rule(
    (text, node) =>
      currentText(node, "source") !== "simulator" &&
      text !== "simulator" &&
      text === currentText(node, "consolePath") &&
      "must differ from the console port",
  ),
);
