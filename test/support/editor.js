/* global RED, $ */
const { openPage } = require("./browser");

// Notifications would cover the dialogs' buttons for seconds, and without a GPU each moving frame is costly.
const STYLE = `
  #red-ui-notifications { display: none !important }
  * { transition: none !important; animation: none !important }
  #red-ui-loading-progress * { visibility: hidden }`;

/** Node-RED's editor, driven as a user would where that matters. */
async function openEditor(test, nodeRed, options) {
  const page = await openPage(test, options);
  await page.addInitScript((style) => {
    const sheet = new globalThis.CSSStyleSheet();
    sheet.replaceSync(style);
    globalThis.document.adoptedStyleSheets = [sheet];
  }, STYLE);
  await page.goto(nodeRed.url);
  await page.waitForSelector('.red-ui-palette-node[data-palette-type="gnss-in"]', { state: "attached" });
  await page.waitForSelector("#red-ui-loading-progress", { state: "hidden" });
  // A click can miss an example while their list slides open.
  await page.evaluate(() => void ($.fx.off = true));
  const trays = page.locator(".red-ui-tray");
  // A dialog takes the focus when it is ready. Text typed before that could land in the wrong field.
  const opened = (selector) =>
    page.waitForFunction((within) => $(`.red-ui-tray:focus-within ${within}`).length > 0, selector);
  const editor = {
    page,
    tray: trays.last(),
    opened,

    /** Through the Import menu. */
    async importExample(name) {
      await page.evaluate(() => RED.actions.invoke("core:show-examples-import-dialog"));
      const tree = page.locator("#red-ui-clipboard-dialog-import-tab-examples");
      await tree.getByText("@gnss-nodes/node-red-gnss").waitFor();
      await page.waitForTimeout(300);
      if (!(await tree.getByText(name, { exact: true }).isVisible()))
        await tree.getByText("@gnss-nodes/node-red-gnss").click();
      await tree.getByText(name, { exact: true }).click();
      await page.click("#red-ui-clipboard-dialog-ok");
      await page.waitForSelector("#red-ui-clipboard-dialog", { state: "hidden" });
      await page.waitForTimeout(300);
      await page.evaluate(() => RED.workspaces.show(RED.nodes.getWorkspaceOrder().at(-1)));
    },

    /** Opens the first node of a type. */
    async open(type) {
      await page.evaluate((wanted) => {
        let config;
        RED.nodes.eachConfig((node) => void (node.type === wanted && (config ??= node)));
        if (config) RED.editor.editConfig("", wanted, config.id);
        else RED.editor.edit(RED.nodes.filterNodes({ type: wanted })[0]);
      }, type);
      await opened(".gnss-form");
    },

    async fill(values) {
      for (const [property, value] of Object.entries(values)) {
        const field = page.locator(`#node-input-${property}, #node-config-input-${property}`).last();
        if (typeof value === "boolean") await field.setChecked(value);
        else if ((await field.evaluate((element) => element.tagName)) === "SELECT")
          await field.selectOption(value);
        else await field.fill(value);
      }
    },

    async save() {
      await page.click("#node-dialog-ok, #node-config-dialog-ok");
      await page.waitForFunction(() => $(".red-ui-tray").length === 0);
    },

    async deploy() {
      const deployed = page.waitForResponse(
        (response) => response.url().endsWith("/flows") && response.request().method() === "POST",
      );
      await page.click("#red-ui-header-button-deploy");
      await deployed;
    },

    /** The flow as it would be deployed. */
    flow: () => page.evaluate(() => RED.nodes.createCompleteNodeSet()),

    invalidTypes: () =>
      page.evaluate(() => {
        const types = [];
        const note = (node) => void (node.valid === false && types.push(node.type));
        RED.nodes.eachNode(note);
        RED.nodes.eachConfig(note);
        return types;
      }),

    /** Visible labels and units that wrap, or do not fit their box. */
    clippedLabels: () =>
      page.$$eval(".gnss-form .form-row > :is(label, span)", (labels) =>
        labels
          .filter((label) => label.offsetHeight > 30 || label.scrollWidth > label.offsetWidth + 1)
          .map((label) => label.textContent),
      ),
  };
  return editor;
}

module.exports = { openEditor };
