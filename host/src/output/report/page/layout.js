// Gives every visible item a place and a size. Each open group is arranged on its own, and is then
// a box among its siblings.

/**
 * The links that join two children of a group, or items inside them.
 * @typedef {{source: Item, target: Item, links: Link[]}} Tie
 */

const BOX_HEIGHT = 48;
const DOT_SIZE = 14;
const PADDING = 16;
const HEADER = 20;
const LONGEST_LABEL = 24;
/** The members of a longer array are drawn as dots. */
const MOST_BOXES = 32;
/** Past so many children or ties, a layered layout is slow and unreadable. */
const MOST_LAYERED = 200;

/** @type {(item: Item) => boolean} */
const isDot = (item) =>
  item.kind === "process" && item.up.kind === "array" && item.up.children.length > MOST_BOXES;

/**
 * @param {Item} root
 * @param {Link[]} links
 */
function layOut(root, links) {
  const ties = tiesByGroup(links);
  measure(root, ties);
  moveTo(root, root.width / 2, root.height / 2, ties);
}

/**
 * @param {Link[]} links
 * @returns {Map<Item, Tie[]>}
 */
function tiesByGroup(links) {
  /** @type {Map<string, Tie>} */
  const ties = new Map();
  for (const link of links) {
    link.bends = [];
    if (link.from === link.to) continue;
    const depth = ancestry(around(link.from, link.to)).length;
    const [source, target] = [link.from, link.to].map((end) => ancestry(end)[depth]);
    const key = `${source.id} ${target.id}`;
    if (!ties.has(key)) ties.set(key, { source, target, links: [] });
    ties.get(key).links.push(link);
  }
  return d3.group(ties.values(), (tie) => tie.source.up);
}

/**
 * Sizes an item, and places its children relative to its centre.
 * @param {Item} item
 * @param {Map<Item, Tie[]>} ties
 */
function measure(item, ties) {
  const letters = Math.min(item.label.length + (item.children.length ? 6 : 0), LONGEST_LABEL + 6);
  const labelWidth = Math.max(104, 7.4 * letters + 28);
  if (!item.open) {
    [item.width, item.height] = isDot(item) ? [DOT_SIZE, DOT_SIZE] : [labelWidth, BOX_HEIGHT];
    return;
  }
  for (const child of item.children) measure(child, ties);
  const own = ties.get(item) ?? [];
  arrange(item, own);
  const points = [...item.children, ...own.flatMap((tie) => tie.links.flatMap((it) => it.bends))];
  const { left, right, top, bottom } = bounds(points);
  const header = item.up ? HEADER : PADDING;
  for (const point of points) {
    point.x -= (left + right) / 2;
    point.y -= (top + bottom - header) / 2;
  }
  item.width = Math.max(right - left + 2 * PADDING, labelWidth);
  item.height = bottom - top + 2 * PADDING + header;
}

/** @param {(Point & {width?: number, height?: number})[]} shapes */
function bounds(shapes) {
  return {
    left: d3.min(shapes, ({ x, width = 0 }) => x - width / 2) ?? 0,
    right: d3.max(shapes, ({ x, width = 0 }) => x + width / 2) ?? 0,
    top: d3.min(shapes, ({ y, height = 0 }) => y - height / 2) ?? 0,
    bottom: d3.max(shapes, ({ y, height = 0 }) => y + height / 2) ?? 0,
  };
}

/** @type {(item: Item, x: number, y: number, ties: Map<Item, Tie[]>) => void} */
function moveTo(item, x, y, ties) {
  Object.assign(item, { x, y });
  if (!item.open) return;
  for (const child of item.children) moveTo(child, x + child.x, y + child.y, ties);
  for (const link of (ties.get(item) ?? []).flatMap((tie) => tie.links)) {
    link.bends = link.bends.map((bend) => ({ x: x + bend.x, y: y + bend.y }));
  }
}

/** @type {(group: Item, ties: Tie[]) => void} */
function arrange(group, ties) {
  const { children } = group;
  const large = children.length > MOST_LAYERED || ties.length > MOST_LAYERED;
  const dense = ties.length > 2 * children.length;
  const cyclic = ties.length >= children.length && children.length > 2;
  if (children.some((child) => child.position)) arrangeAsGiven(children);
  else if (large || !ties.length || children.some(isDot)) arrangeInGrid(children);
  else if (dense || (group.kind === "array" && cyclic)) arrangeInRing(children);
  else arrangeInLayers(children, ties);
}

/**
 * Positions keep their proportions, and are spread just enough that no two boxes touch. Items
 * without one go below.
 * @param {Item[]} items
 */
function arrangeAsGiven(items) {
  const given = items.filter((item) => item.position);
  let scale = 0;
  for (const [index, a] of given.entries()) {
    for (const b of given.slice(0, index)) {
      const gap = isDot(a) ? 10 : 48;
      const across = ((a.width + b.width) / 2 + gap) / Math.abs(a.position[0] - b.position[0]);
      const down = ((a.height + b.height) / 2 + gap) / Math.abs(a.position[1] - b.position[1]);
      if (Number.isFinite(Math.min(across, down))) scale = Math.max(scale, Math.min(across, down));
    }
  }
  for (const item of given) [item.x, item.y] = item.position.map((value) => value * scale);
  const others = items.filter((item) => !item.position);
  const { left, bottom } = bounds(given);
  arrangeInGrid(others);
  for (const item of others) Object.assign(item, { x: item.x + left, y: item.y + bottom + 48 });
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

/** @type {(items: Item[], ties: Tie[]) => void} */
function arrangeInLayers(items, ties) {
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ rankdir: "LR", nodesep: 24, ranksep: 56, edgesep: 16 });
  for (const { id, width, height } of items) graph.setNode(`n${id}`, { width, height });
  for (const { source, target } of ties) graph.setEdge(`n${source.id}`, `n${target.id}`, {});
  dagre.layout(graph);
  for (const item of items) {
    const { x, y } = graph.node(`n${item.id}`);
    Object.assign(item, { x, y });
  }
  for (const { source, target, links } of ties) {
    const bends = graph.edge(`n${source.id}`, `n${target.id}`).points.slice(1, -1);
    // Between neighbouring layers a straight line is the clearest.
    if (bends.length > 1) for (const link of links) link.bends = bends.map((bend) => ({ ...bend }));
  }
}
