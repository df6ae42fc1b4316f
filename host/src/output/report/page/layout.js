// Gives every visible item a place and a size. Each open group is arranged on its own, and is then
// a box among its siblings.

/**
 * The links that join two children of a group, or items inside them.
 * @typedef {{source: Item, target: Item, links: Link[]}} Tie
 * @typedef {Map<Item, {inner: Item, outer: Item}[]>} Exits
 */

const BOX_HEIGHT = 44;
/** The room that an icon takes at the left of a box. */
const ICON_WIDTH = 26;
const DOT_SIZE = 14;
const PADDING = 12;
const HEADER = 24;
const LONGEST_LABEL = 24;
/** The members of a longer array are drawn as dots. */
const MOST_BOXES = 32;

/** @type {(item: Item) => boolean} */
const isDot = (item) =>
  item.kind === "process" && item.up.kind === "array" && item.up.children.length > MOST_BOXES;

/**
 * @param {Item} root
 * @param {Link[]} links
 */
function layOut(root, links) {
  const ties = tiesByGroup(links);
  const exits = exitsByItem(links);
  measure(root, ties, exits);
  moveTo(root, root.width / 2, root.height / 2, ties);
  faceNeighbours(root, ties, exits);
}

/**
 * The two-way links that leave each item, as their inner and their outer end.
 * @param {Link[]} links
 * @returns {Exits}
 */
function exitsByItem(links) {
  const ends = links
    .filter((link) => link.twoWay)
    .flatMap(({ from, to }) => [
      { inner: from, outer: to },
      { inner: to, outer: from },
    ]);
  const crossings = ends.flatMap((end) => {
    const depth = ancestry(around(end.inner, end.outer)).length;
    return ancestry(end.inner)
      .slice(depth)
      .map((item) => ({ item, ...end }));
  });
  return d3.group(crossings, ({ item }) => item);
}

/**
 * Mirrors each group whose two-way links get shorter by it. One-way flow stays left to right.
 * @type {(group: Item, ties: Map<Item, Tie[]>, exits: Exits) => void}
 */
function faceNeighbours(group, ties, exits) {
  const mirrored = ({ x }) => 2 * group.x - x;
  const gain = ({ inner, outer }) =>
    Math.abs(inner.x - outer.x) - Math.abs(mirrored(inner) - outer.x);
  const inside = (item) => [item, ...(item.open ? item.children.flatMap(inside) : [])];
  const items = d3.sum(exits.get(group) ?? [], gain) > 1 ? inside(group) : [];
  if (!items.slice(1).some((item) => item.position)) {
    const bends = items.flatMap((item) => bendsOf(ties.get(item) ?? []));
    for (const point of [...items, ...bends]) point.x = mirrored(point);
  }
  for (const child of group.children) if (child.open) faceNeighbours(child, ties, exits);
}

/** @type {(ties: Tie[]) => Point[]} */
const bendsOf = (ties) => ties.flatMap((tie) => tie.links.flatMap((link) => link.bends));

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
 * @param {Exits} exits
 */
function measure(item, ties, exits) {
  const marks = item.children.length ? 5 + formatNumber(item.count ?? 0).length : 0;
  const letters = Math.min(item.label.length, LONGEST_LABEL) + marks;
  const labelWidth = Math.max(104, 7.4 * letters + 28) + (item.icons ? ICON_WIDTH : 0);
  if (!item.open) {
    [item.width, item.height] = isDot(item) ? [DOT_SIZE, DOT_SIZE] : [labelWidth, BOX_HEIGHT];
    return;
  }
  for (const child of item.children) measure(child, ties, exits);
  const own = ties.get(item) ?? [];
  const depth = ancestry(item).length;
  arrange(
    item,
    own,
    (exits.get(item) ?? []).map(({ inner }) => ancestry(inner)[depth]),
  );
  const points = [...item.children, ...bendsOf(own)];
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
  for (const bend of bendsOf(ties.get(item) ?? []))
    Object.assign(bend, { x: x + bend.x, y: y + bend.y });
}
