const assert = require("node:assert/strict");
const { once } = require("node:events");
const fs = require("node:fs");
const { join } = require("node:path");
const { PACKAGE, ROOT } = require("../../dist/scripts/project");
const { scratchDirectory } = require("../support/clean-up");
const { startProgram } = require("../support/programs");
const { pause, until } = require("../support/wait");

const COPIED =
  "bench dist examples icons nodes resources scripts src package.json package-lock.json tsconfig.json";
const WAIT_MS = 90_000;

/** The test edits sources, so it works on a copy. */
function copyOfCheckout() {
  const root = scratchDirectory();
  for (const name of COPIED.split(" ")) fs.cpSync(join(ROOT, name), join(root, name), { recursive: true });
  fs.symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"), "junction");
  return root;
}

describe("npm run dev", function () {
  this.timeout(240_000);

  it("survives a build error, restarts with the changes and the same flow, and ends on Ctrl-C", async () => {
    const root = copyOfCheckout();
    const append = (file, text) => fs.appendFileSync(join(root, file), text);
    const dev = startProgram(process.execPath, [join(root, "dist/scripts/dev.js")], {
      env: { ...process.env, PORT: "0" },
    });
    const eventually = (probe) =>
      until(async () => (await probe()) || pause(100), WAIT_MS).catch((cause) => {
        throw new Error(`It printed:\n${dev.output}`, { cause });
      });
    const url = await eventually(() => /Editor: (http:\/\/127\.0\.0\.1:\d+)/.exec(dev.output)?.[1]);
    const get = async (path, type = "text/html") =>
      (await fetch(`${url}/${path}`, { headers: { Accept: type } })).text();
    const serves = (path, text) => eventually(async () => (await get(path).catch(() => "")).includes(text));
    await serves("gnss/state", "receivers");

    const flow = JSON.parse(await get("flows", "application/json"));
    flow.push({ id: "mine", type: "tab", label: "My own tab" });
    const headers = { "Content-Type": "application/json" };
    assert.ok((await fetch(`${url}/flows`, { method: "POST", headers, body: JSON.stringify(flow) })).ok);

    const node = "nodes/gnss-in/gnss-in.ts";
    const source = fs.readFileSync(join(root, node), "utf8");
    append(node, "const = ;\n");
    await eventually(() => /gnss-in\.ts\(\d+,7\): error.*The build failed/s.test(dev.output));
    await serves("gnss/state", "receivers");

    const staleType = join(root, "dist/palette/removed-type.js");
    fs.writeFileSync(staleType, "");
    append("nodes/gnss-in/gnss-in.html", "<p>changed form</p>\n");
    append("nodes/editor.ts", 'console.log("changed editor");\n');
    append("nodes/gnss-dashboard/page/main.ts", 'console.log("changed page");\n');
    // The build loads the node too, but only Node-RED is given a user directory.
    const mark = 'if (process.argv.includes("--userDir")) console.log("changed node");\n';
    fs.writeFileSync(join(root, node), source + mark);
    await eventually(() => dev.output.includes("changed node"));
    await serves("nodes", "changed form");
    await serves(`resources/${PACKAGE.name}/editor.js`, "changed editor");
    await serves("gnss/app.js", "changed page");
    assert.match(await get("flows", "application/json"), /My own tab/);
    assert.ok(!fs.existsSync(staleType));

    dev.child.kill("SIGINT");
    assert.deepEqual(await once(dev.child, "exit"), [0, null]);
    await assert.rejects(get("flows"), "Node-RED has ended too");
  });
});
