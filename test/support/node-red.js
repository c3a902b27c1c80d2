const { NodeRedProcess } = require("../../dist/scripts/node-red-process");
const { afterTest, scratchDirectory } = require("./clean-up");

// No dialog of ours has a code editor, and Monaco takes seconds to load.
const editorTheme = { tours: false, palette: { catalogues: [] }, codeEditor: { lib: "ace" } };

/** Real Node-RED in a process of its own. `printed` holds what the flow's `printer` nodes have logged. */
async function startNodeRed(options = {}) {
  const userDir = options.userDir ?? scratchDirectory();
  const nodeRed = new NodeRedProcess({ ...options, userDir, settings: { editorTheme, ...options.settings } });
  afterTest(async (hasFailed) => {
    await nodeRed.stop();
    if (hasFailed) console.log(nodeRed.log.slice(-25).join("\n"));
  });
  Object.assign(nodeRed, { userDir, printed: [] });
  nodeRed.lines.add((line) => {
    const json = /\[function:print\] (.*)/.exec(line)?.[1];
    if (json) nodeRed.printed.push(JSON.parse(json));
  });
  return nodeRed.started();
}

/** A node that logs `expression` for each message. */
function printer(id, expression = "msg.payload") {
  return {
    id,
    type: "function",
    name: "print",
    func: `node.log(JSON.stringify(${expression}));`,
    outputs: 0,
    wires: [],
  };
}

/** Puts the nodes that have wires on a tab. */
function onTab(nodes, tab = "tab") {
  return [
    { id: tab, type: "tab", label: tab },
    ...nodes.map((node) => (node.wires ? { z: tab, x: 0, y: 0, ...node } : node)),
  ];
}

module.exports = { startNodeRed, printer, onTab };
