/* global RED */
const { change, shownValues, unfold, variants } = require("./fields");

/** For the fields that do not take a number. */
const TEXTS = {
  "gnss-receiver": { baud: "38400", host: "127.0.0.1" },
  "gnss-share": { listen: "/nowhere/gnss.sock", group: `${process.getgid()}` },
  "ubx-encode": { message: "CFG-RATE", fields: '{"measRate": 200}' },
  "gnss-dashboard": { path: "/boat", tileUrl: "http://127.0.0.1/{z}/{x}/{y}.png" },
  "gnss-ephemerides": { urls: "http://127.0.0.1/{yyyy}/{ddd}" },
  "sentiboard-device": { timePort: "uart1" },
  "sentiboard-in": { ports: "uart1, spi1", batchPorts: "spi1" },
  "sentiboard-config": { port: "uart1", portNames: "ic=ic1" },
};

/** Each shows fields of its own in ubx-config. */
const ANTENNA_POSITIONS = ["survey", "geodetic", "ecef"];
const NOT_SETTINGS = { credentials: undefined, x: undefined, y: undefined };

const isProperty = (id) => id.startsWith("node-");
const propertyOf = (id) => id.split("-").at(-1);

/** Drags a node from the palette to a place of its own on the canvas. */
async function dragIn({ editor: { page } }, type, place) {
  const entry = page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`);
  await entry.scrollIntoViewIfNeeded();
  const { x, y } = await entry.boundingBox();
  await page.mouse.move(x + 50, y + 12);
  await page.mouse.down();
  await page.mouse.move(480 + 230 * (place % 3), 170 + 80 * Math.floor(place / 3), { steps: 3 });
  await page.mouse.up();
  await page.waitForFunction((wanted) => RED.nodes.filterNodes({ type: wanted }).length === 1, type);
}

/** Adds a config node with the button beside its field. */
async function addConfig({ editor }, type, property, values) {
  await editor.open(type);
  await editor.page.click(`#node-input-btn-${property}-add`);
  await editor.opened("#node-config-input-name");
  await editor.fill(values);
  await editor.page.click("#node-config-dialog-ok");
  await editor.page.waitForSelector("#node-input-name");
  await editor.save();
}

async function saved({ editor }, type) {
  return { ...(await editor.flow()).find((node) => node.type === type), credentials: undefined };
}

async function saveUnchanged(sweep, type) {
  const { editor, expectSame } = sweep;
  const before = await saved(sweep, type);
  await editor.open(type);
  await editor.page.evaluate(unfold);
  await sweep.photograph(type);
  await editor.save();
  const after = await saved(sweep, type);
  expectSame(`${type}, saved unchanged`, after, before);
  const reasons = await editor.page.evaluate((id) => RED.nodes.node(id).validationErrors ?? [], after.id);
  if (reasons.length > 0) console.log(`      ${type} starts out invalid: ${reasons.join("; ")}`);
  expectSame(
    `${type}, invalid with no reason`,
    reasons.filter((reason) => !reason.includes(": ")),
    [],
  );
}

/** Changes the chosen fields, saves, and expects to find them in the dialog again, which stays open. */
async function changeAndReopen(sweep, type, ids) {
  const { editor, surroundings, expectSame } = sweep;
  const { page } = editor;
  const textFor = (property) =>
    property === "name" ? `my ${type}` : (surroundings.pathFor(type, property) ?? TEXTS[type]?.[property]);
  const given = Object.fromEntries(ids.filter(isProperty).map((id) => [id, textFor(propertyOf(id))]));
  await page.evaluate(change, { nodeId: (await saved(sweep, type)).id, ids, given });
  const typed = await page.evaluate(shownValues);
  await editor.save();
  await editor.open(type);
  await page.evaluate(unfold);
  const found = await page.evaluate(shownValues);
  // Node-RED never shows a password again.
  for (const id in found) if (found[id] === "__PWRD__") found[id] = typed[id];
  expectSame(`${type}, reopened`, found, typed);
}

/** Changes every field that holds a property, whichever choice it takes to show it. */
async function changeProperties(sweep, type) {
  const { editor, expectSame } = sweep;
  const { page } = editor;
  const before = await saved(sweep, type);
  await editor.open(type);
  await page.evaluate(unfold);
  const choices = await page.evaluate(variants);
  const choosers = choices.flatMap(Object.keys);
  const changed = new Set();
  // Other fields edit these.
  const hidden = await page.$$eval(".gnss-form input[type=hidden]", (fields) => fields.map(({ id }) => id));
  for (const choice of [{}, ...choices, {}]) {
    await editor.fill(choice);
    for (;;) {
      const shown = Object.keys(await page.evaluate(shownValues)).filter(isProperty);
      const ids = shown.filter((id) => !changed.has(id) && !choosers.includes(propertyOf(id)));
      if (ids.length === 0) break;
      await changeAndReopen(sweep, type, ids);
      if (changed.size > 0) await sweep.photograph(`${type}-${propertyOf(ids[0])}`);
      for (const id of ids) changed.add(id);
    }
    expectSame(`${type}, clipped`, await editor.clippedLabels(), []);
  }
  await editor.save();
  const after = await saved(sweep, type);
  const met = [...changed, ...hidden].map(propertyOf).concat(choosers);
  const rest = Object.keys(before).filter((name) => !met.includes(name) && name in after);
  const plain = rest.filter(
    (name) => typeof after[name] !== "object" && !/^(id|type|credentials|[xyz])$/.test(name),
  );
  expectSame(`${type}, without a field`, plain, []);
}

/** The fields that make up an object. What they get need not be valid, but must be kept. */
async function changeOtherFields(sweep, type) {
  const { editor } = sweep;
  const otherIds = async () =>
    Object.keys(await editor.page.evaluate(shownValues)).filter((id) => !isProperty(id));
  await editor.open(type);
  await editor.page.evaluate(unfold);
  const changed = [];
  for (const choice of ["other-fields", ...(type === "ubx-config" ? ANTENNA_POSITIONS : [])]) {
    if (ANTENNA_POSITIONS.includes(choice)) await editor.page.selectOption("#gnss-setting-position", choice);
    for (let ids; (ids = (await otherIds()).filter((id) => !changed.includes(id))).length > 0;) {
      await changeAndReopen(sweep, type, ids);
      changed.push(...ids);
    }
    if (changed.length > 0) await sweep.photograph(`${type}-${choice}`);
  }
  await editor.save();
}

/** The lists whose rows have no fixed field: how to add to each, and what must then be saved. */
const LISTS = {
  "ubx-decode": [(tray) => tray.locator("[value=NAV-PVT]").check(), { names: ["NAV-PVT"] }],
  "sentiboard-in": [
    (tray) => tray.getByLabel("Send UART 2").check(),
    { ports: `${TEXTS["sentiboard-in"].ports}, uart2` },
  ],
  "ubx-config": [
    async (tray) => {
      await tray.getByText("add message").click();
      await tray.getByLabel("Message", { exact: true }).fill("GSV");
      await tray.getByLabel("Rate", { exact: true }).fill("5");
      await tray.getByLabel("Search keys").fill("CFG-RATE-MEAS");
      await tray.locator("#gnss-keys .gnss-choices button").first().click();
      await tray.getByLabel("CFG-RATE-MEAS", { exact: true }).fill("200");
    },
    { messages: { GSV: 5 }, keys: { "CFG-RATE-MEAS": 200 } },
  ],
};

async function changeLists(sweep) {
  const { editor } = sweep;
  for (const [type, [add, added]] of Object.entries(LISTS)) {
    const before = await saved(sweep, type);
    await editor.open(type);
    await add(editor.tray);
    await editor.save();
    await editor.open(type);
    await sweep.photograph(`${type}-lists`);
    await editor.save();
    sweep.expectSame(`${type}, lists`, await saved(sweep, type), { ...before, ...added });
  }
}

/** An example leaves properties out. Done may fill in their defaults, and write a number as text, but no more. */
async function saveExampleUnchanged({ editor, expectSame }, name, types) {
  const { page } = editor;
  const asTexts = (node) =>
    Object.fromEntries(
      Object.entries(node).map(([key, value]) => [key, typeof value === "number" ? `${value}` : value]),
    );
  for (const before of (await editor.flow()).filter(({ type }) => types.includes(type))) {
    const defaults = await page.evaluate((id) => {
      const node = RED.nodes.node(id);
      if (node._def.category === "config") RED.editor.editConfig("", node.type, id);
      else RED.editor.edit(node);
      return Object.entries(node._def.defaults).map(([key, { value }]) => [key, value]);
    }, before.id);
    await editor.opened(".gnss-form");
    await editor.save();
    const after = (await editor.flow()).find(({ id }) => id === before.id);
    const [found, expected] = [after, before].map((node) =>
      asTexts({ ...Object.fromEntries(defaults), ...JSON.parse(JSON.stringify(node)), ...NOT_SETTINGS }),
    );
    expectSame(`${name}, ${before.type} saved unchanged`, found, expected);
  }
}

module.exports = {
  dragIn,
  addConfig,
  saveUnchanged,
  changeProperties,
  changeOtherFields,
  changeLists,
  saveExampleUnchanged,
};
