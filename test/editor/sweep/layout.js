/* global RED, $ */

/**
 * Runs in the editor's page: nodes that cover one another or are out of sight, and wires that run under a node.
 * The usual width is what Node-RED 5's sidebars leave of the sweep's window, less a debug node's button.
 */
function collisions(visibleWidth = 940) {
  const nodes = RED.nodes.filterNodes({ z: RED.workspaces.active() });
  const nameOf = ({ name, type }) => name || type;
  const covers = (node, { x, y, w = 0, h = 0 }) =>
    Math.abs(node.x - x) < (node.w + w) / 2 && Math.abs(node.y - y) < (node.h + h) / 2;
  const found = nodes.flatMap((node, index) =>
    nodes
      .slice(0, index)
      .filter((other) => covers(node, other))
      .map((other) => `${nameOf(node)} covers ${nameOf(other)}`),
  );
  for (const node of nodes)
    if (node.x + node.w / 2 > visibleWidth) found.push(`${nameOf(node)} is too far to the right`);
  for (const wire of $(".red-ui-flow-link-line")) {
    const { source, target } = wire.__data__;
    const points = Array.from({ length: wire.getTotalLength() / 5 }, (_, at) =>
      wire.getPointAtLength(at * 5),
    );
    for (const node of nodes)
      if (node !== source && node !== target && points.some((point) => covers(node, point)))
        found.push(`the wire from ${nameOf(source)} to ${nameOf(target)} runs under ${nameOf(node)}`);
  }
  return found;
}

module.exports = { collisions };
