import { messageOf } from "../../../src/common/errors";
import { ask } from "../../shared/editor/ask";
import { complaint, hint } from "../../shared/editor/elements";
import { fieldOf } from "../../shared/editor/form";

interface Identity {
  model: string;
  firmware?: string;
  protocolVersion?: number;
  configuration?: "keys" | "legacy" | "none";
  systems?: string[];
  port?: string;
  sentences?: string[];
  talkers?: string[];
  note?: string;
}

const CONFIGURED_BY = { keys: "keys", legacy: "the older CFG messages; it has no keys", none: "" };

function describe(identity: Identity): JQuery {
  const facts = {
    Model: identity.model,
    Firmware: identity.firmware,
    Protocol: identity.protocolVersion?.toString(),
    Systems: identity.systems?.join(", "),
    Port: identity.port,
    "Set up by": identity.configuration && CONFIGURED_BY[identity.configuration],
    Sentences: identity.sentences?.join(", "),
    Talkers: identity.talkers?.join(", "),
    Note: identity.note,
  };
  return $("<dl class='gnss-facts'>").append(
    Object.entries(facts).flatMap(([name, fact]) =>
      fact ? [$("<dt>").text(name), $("<dd>").text(fact)] : [],
    ),
  );
}

/** Makes `button` ask the deployed receiver that the dialog names what it is. */
export function identifyButton(node: EditedNode, button: JQuery, answer: JQuery): void {
  const field = fieldOf(node, "receiver");

  async function identify(receiver: string): Promise<JQuery[]> {
    if (["", "_ADD_"].includes(receiver)) return [hint("Pick or add a receiver, and deploy it first.")];
    try {
      const facts = describe(await ask<Identity>("identify", { receiver }));
      return RED.nodes.node(receiver)?.changed
        ? [facts, hint("This is the receiver as deployed. Your changes to it are not deployed yet.")]
        : [facts];
    } catch (error) {
      return [complaint(messageOf(error))];
    }
  }

  field.on("change", () => void answer.empty());
  button.on("click", () => {
    const receiver = String(field.val() ?? "");
    button.prop("disabled", true);
    answer.empty().append(hint("Asking the receiver…"));
    void identify(receiver).then((result) => {
      button.prop("disabled", false);
      if (String(field.val() ?? "") === receiver) answer.empty().append(result);
    });
  });
}
