import { isBlank, type Reader } from "../../../src/common/settings";
import { problemOf } from "./problems";
import { asText, savedObject, type Members } from "./saved";

/** Node-RED shows the returned text only if the function declares two parameters. */
export type Validator = (this: EditedNode, value: unknown, options?: { label?: string }) => true | string;

/** Node-RED still replaces the older `$(NAME)` too. */
export function isPlaceholder(value: unknown): boolean {
  return typeof value === "string" && /^\$(\{[^}]+\}|\(\S+\))$/.test(value.trim());
}

/** An empty field takes its default, and an environment variable is checked when the flow starts. */
export function rule(problem: (text: string, node: EditedNode) => string | false | undefined): Validator {
  return function (value, options) {
    const text = !isBlank(value) && !isPlaceholder(value) && problem(String(value).trim(), this);
    return text ? `${options?.label ?? "Value"}: ${text}` : true;
  };
}

export function check(test: (text: string) => boolean, expected: string): Validator {
  return rule((text) => !test(text) && `expected ${expected}`);
}

/** Runs the reader that the node itself uses. */
export function readBy(read: Reader<unknown>): Validator {
  return (value, options) =>
    isBlank(value) ||
    isPlaceholder(value) ||
    (problemOf(() => read(value, options?.label ?? "Value")) ?? true);
}

/** The first objection of several. */
export function all(...validators: Validator[]): Validator {
  return function (value, options) {
    return validators.map((each) => each.call(this, value, options)).find((said) => said !== true) ?? true;
  };
}

export function number(min: number, max: number): Validator {
  return check((text) => Number(text) >= min && Number(text) <= max, `a number from ${min} to ${max}`);
}

export function isWhole(text: string, min: number, max: number): boolean {
  return Number.isInteger(Number(text)) && Number(text) >= min && Number(text) <= max;
}

export function integer(min: number, max: number): Validator {
  return check((text) => isWhole(text, min, max), `a whole number from ${min} to ${max}`);
}

export const topic = check((text) => !/[+#]/.test(text), "a topic without + or #");
/** One colon sets off a port; an IPv6 address has more. */
export const host = check(
  (text) => /^([^\s/@:[\]]+|(\[([\w.%]*:){2,}[\w.%-]*\]|([\w.%]*:){2,}[\w.%-]*))$/.test(text),
  "a host name or an address alone",
);

export const needed: Validator = (value, options) =>
  !isBlank(value) || `${options?.label ?? "Value"}: required`;

/** Another property as the open dialog has it, or else the saved node, with its default for a blank. */
export function currentText(node: EditedNode, property: string): string {
  const field = $(`.gnss-form[data-node="${node.id}"] [id$="-input-${property}"]`);
  const text = asText(field.length > 0 ? field.val() : node[property]).trim();
  return text || asText(node._def.defaults[property].value);
}

/** The field must be filled in while another one has one of the given values. */
export function neededWhen(property: string, values: string[]): Validator {
  return function (value, options) {
    return !values.includes(currentText(this, property).toLowerCase()) || needed.call(this, value, options);
  };
}

type MembersCheck = (members: Members) => string | undefined;

/** What is wrong with a property that holds an object, or JSON text for one. */
export function objectProblem(value: unknown, problem?: MembersCheck): string | undefined {
  if (isPlaceholder(value)) return undefined;
  const members = savedObject(value);
  return members ? problem?.(members) : "Expected a JSON object.";
}

export function object(problem?: MembersCheck): Validator {
  return (value, options) => {
    const text = objectProblem(value, problem);
    return text === undefined || `${options?.label ?? "Value"}: ${text}`;
  };
}

/** For an object whose members have fields of their own, which `problem` names. */
export function members(problem: MembersCheck): Validator {
  return all(object(), (value) => objectProblem(value, problem) ?? true);
}
