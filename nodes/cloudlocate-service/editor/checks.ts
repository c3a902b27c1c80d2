import { all, currentText, needed, rule, topic } from "../../shared/editor/validators";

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
