import { all, check, currentText, isWhole, rule } from "../../shared/editor/validators";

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
