// The ways to place the children of one group.

/** Past so many children or ties, a layered layout is slow and unreadable. */
const MOST_LAYERED = 200;

/**
 * @param {Item} group
 * @param {Tie[]} ties
 * @param {Item[]} gateways The children through which two-way links leave the group.
 */
function arrange(group, ties, gateways) {
  const { children } = group;
  const large = children.length > MOST_LAYERED || ties.length > MOST_LAYERED;
  const dense = ties.length > 2 * children.length;
  const cyclic = ties.length >= children.length && children.length > 2;
  const networked = ties.every(isTwoWay);
  // Positions are relative to each other, so one alone says nothing.
  if (children.filter((child) => child.position).length > 1) arrangeAsGiven(children);
  else if (large || !ties.length || children.some(isDot)) arrangeInGrid(children);
  else if (group.kind === "array" && networked && children.some((child) => child.open))
    arrangeInStack(children, ties);
  else if (dense || (group.kind === "array" && cyclic)) arrangeInRing(children);
  else arrangeInLayers(children, ties, gateways);
}

/** @type {(tie: Tie) => boolean} */
const isTwoWay = ({ links }) => links.every((link) => link.twoWay);

/**
 * Positions keep their proportions, and are spread just enough that no two boxes touch. Items
 * without one go below.
 * @param {Item[]} items
 */
function arrangeAsGiven(items) {
  const given = items.filter((item) => item.position);
  const scale = leastSpread(given);
  for (const item of given) [item.x, item.y] = item.position.map((value) => value * scale);
  const others = items.filter((item) => !item.position);
  const { left, bottom } = bounds(given);
  arrangeInGrid(others);
  for (const item of others) Object.assign(item, { x: item.x + left, y: item.y + bottom + 48 });
}

/**
 * The least factor on the items' positions at which no two boxes touch.
 * @type {(given: Item[]) => number}
 */
function leastSpread(given) {
  let scale = 0;
  for (const [index, a] of given.entries()) {
    for (const b of given.slice(0, index)) {
      const gap = isDot(a) ? 10 : 48;
      const across = ((a.width + b.width) / 2 + gap) / Math.abs(a.position[0] - b.position[0]);
      const down = ((a.height + b.height) / 2 + gap) / Math.abs(a.position[1] - b.position[1]);
      if (Number.isFinite(Math.min(across, down))) scale = Math.max(scale, Math.min(across, down));
    }
  }
  return scale;
}

/**
 * A few items go in a column, where the lines that fan out to them do not cross.
 * @param {Item[]} items
 */
function arrangeInGrid(items) {
  const gap = items.some(isDot) ? 10 : 16;
  const area = d3.sum(items, (item) => (item.width + gap) * (item.height + gap));
  const rowWidth = items.length <= 16 ? 0 : Math.sqrt(area * 2.2);
  let [x, y, rowHeight] = [0, 0, 0];
  for (const item of items) {
    if (x > 0 && x + item.width > rowWidth) [x, y, rowHeight] = [0, y + rowHeight + gap, 0];
    Object.assign(item, { x: x + item.width / 2, y: y + item.height / 2 });
    x += item.width + gap;
    rowHeight = Math.max(rowHeight, item.height);
  }
}

/**
 * Subnetworks lie above each other with their gateways in line. A link that skips some goes round.
 * @type {(items: Item[], ties: Tie[]) => void}
 */
function arrangeInStack(items, ties) {
  let y = 0;
  for (const item of items) {
    Object.assign(item, { x: -item.width / 2, y: y + item.height / 2 });
    y += item.height + 12;
  }
  for (const { source, target, links } of ties) {
    const apart = Math.abs(items.indexOf(source) - items.indexOf(target));
    if (apart === 1) continue;
    const bend = (share) => ({ x: 8 * apart, y: source.y + share * (target.y - source.y) });
    for (const link of links) link.bends = [0.03, 0.15, 0.85, 0.97].map(bend);
  }
}

/** @param {Item[]} items */
function arrangeInRing(items) {
  const chord = 1 / (2 * Math.sin(Math.PI / items.length));
  const across = chord * (d3.max(items, (item) => item.width) + 48);
  const down = chord * (d3.max(items, (item) => item.height) + 48);
  for (const [index, item] of items.entries()) {
    const angle = (2 * Math.PI * index) / items.length;
    Object.assign(item, { x: across * Math.sin(angle), y: -down * Math.cos(angle) });
  }
}

/**
 * Messages flow from left to right, and two-way links lead towards the gateways.
 * @type {(items: Item[], ties: Tie[], gateways: Item[]) => void}
 */
function arrangeInLayers(items, ties, gateways) {
  const hops = hopsFrom(gateways, ties);
  const backwards = (tie) => isTwoWay(tie) && hops.get(tie.source) < hops.get(tie.target);
  const ends = (tie) =>
    (backwards(tie) ? [tie.target, tie.source] : [tie.source, tie.target]).map(
      ({ id }) => `n${id}`,
    );
  const graph = new dagre.graphlib.Graph();
  // A small diagram has the room for channels on which messages are easy to follow.
  const ranksep = !items[0].up.up && items.length <= 4 ? 110 : 56;
  graph.setGraph({ rankdir: "LR", nodesep: 24, ranksep, edgesep: 16 });
  for (const { id, width, height } of items) graph.setNode(`n${id}`, { width, height });
  for (const tie of ties) graph.setEdge(...ends(tie), {});
  dagre.layout(graph);
  for (const item of items) {
    const { x, y } = graph.node(`n${item.id}`);
    Object.assign(item, { x, y });
  }
  for (const tie of ties) {
    const bends = graph.edge(...ends(tie)).points.slice(1, -1);
    if (backwards(tie)) bends.reverse();
    // Between neighbouring layers a straight line is the clearest.
    if (bends.length > 1) for (const link of tie.links) link.bends = structuredClone(bends);
  }
}

/** @type {(starts: Item[], ties: Tie[]) => Map<Item, number>} */
function hopsFrom(starts, ties) {
  const hops = new Map(starts.map((item) => [item, 0]));
  for (const [item, count] of hops) {
    for (const { source, target } of ties) {
      const other = source === item ? target : target === item ? source : item;
      if (!hops.has(other)) hops.set(other, count + 1);
    }
  }
  return hops;
}
