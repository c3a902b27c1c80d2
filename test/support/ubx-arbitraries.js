const fc = require("fast-check");
const { applyScale } = require("../../dist/src/protocol/ubx/numbers");
const { REST } = require("../../dist/src/protocol/ubx/schema");

const record = (model) => fc.record(model, { noNullPrototype: true });
const entries = (object, each) => Object.fromEntries(Object.entries(object).flatMap(each));

function whole(width, signed, scale) {
  // A number holds 53 bits, and scaling costs a few of them.
  const limit = 2 ** Math.min(signed ? width - 1 : width, 50);
  return fc.integer({ min: signed ? -limit : 0, max: limit - 1 }).map((raw) => applyScale(raw, scale));
}

function number({ type, scale, equals }) {
  if (equals !== undefined) return fc.constant(equals);
  if (type[0] !== "R") return whole(8 * type[1], type[0] === "I", scale);
  const real = type === "R4" || scale ? fc.float : fc.double;
  return real({ noNaN: true, noDefaultInfinity: true }).map((raw) => applyScale(raw, scale));
}

/** An empty payload is a poll, so what fills the rest of one is not empty. */
function lengths(count) {
  return typeof count === "number"
    ? { minLength: count, maxLength: count }
    : { minLength: count === REST ? 1 : 0, maxLength: 3 };
}

/** A custom field has no declaration to follow, so its values are whatever it makes of some bytes. */
function custom(field) {
  const keyIds = ["01002130", "21001120", "01005240", "ff0fee40"].map((id) => Buffer.from(id, "hex"));
  const bytes = fc
    .tuple(fc.constantFrom(...keyIds, Buffer.of(1)), fc.uint8Array({ maxLength: 8 }))
    .map((parts) => Buffer.concat(parts));
  const decode = (given) => {
    try {
      return field.decode(given);
    } catch {
      return undefined;
    }
  };
  return bytes.map(decode).filter((value) => value !== undefined);
}

function valueOf(field) {
  switch (field.kind) {
    case "number":
      return number(field);
    case "bits":
      return record(
        entries(field.bits, ([name, part]) => [
          [name, typeof part === "number" ? fc.boolean() : whole(part.width, part.signed, part.scale)],
        ]),
      );
    case "text":
      return fc.string({
        ...lengths(field.length),
        ...(typeof field.length === "number" && { minLength: 0 }),
        unit: fc.integer({ min: 1, max: 255 }).map((code) => String.fromCharCode(code)),
      });
    case "list":
      return fc.array(valueOf(field.element), lengths(field.count));
    case "struct":
      return fieldsOf(field.fields);
    default:
      return custom(field);
  }
}

/** Makes each count agree with what it counts, and each second reading with its bytes. */
function withCounts(fields, values) {
  const counts = new Map();
  for (const [name, field] of Object.entries(fields)) {
    const count = field.count ?? field.length;
    if (field.readingOf) values[name] = field.decode(Buffer.from(values[field.readingOf]));
    if (typeof count !== "string" || count === REST) continue;
    counts.set(count, [...(counts.get(count) ?? []), name]);
  }
  const result = structuredClone(values);
  for (const [count, names] of counts) {
    const length = Math.min(...names.map((name) => values[name].length));
    for (const name of names) result[name] = result[name].slice(0, length);
    const [outer, inner] = count.split(".");
    if (inner) result[outer][inner] = length;
    else result[outer] = length;
  }
  return result;
}

/** Any decoded form of a layout's fields, with none, some or all of its tails. */
function fieldsOf(fields) {
  const own = record(
    entries(fields, ([name, field]) =>
      ["tail", "reserved"].includes(field.kind) || field.readingOf ? [] : [[name, valueOf(field)]],
    ),
  );
  const tails = Object.values(fields).filter(({ kind }) => kind === "tail");
  return fc
    .tuple(own, fc.nat(tails.length), ...tails.map((tail) => fieldsOf(tail.fields)))
    .map(([values, kept, ...more]) => Object.assign(withCounts(fields, values), ...more.slice(0, kept)));
}

module.exports = { fieldsOf };
