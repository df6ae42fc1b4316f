// @ts-check
// Where the blocks lie. One with a `position` lies there. The others are arranged as in a report, and
// then stay put, so that moving one block changes nothing else.

import { set } from "./edits.js";
import { get } from "./toml.js";
import { leavesAside } from "./wires.js";

/** @import {Block, Edit, Level, Wire} from "./types.js" */

export const GRID = 10;
/** The room around a block for its queue, its ports and the labels of its wires. */
const MARGIN = 44;
/** Positions that all lie closer than this are not in pixels. */
const LEAST_EXTENT = 30;

/**
 * By level: the places of blocks without a position, and the pixels in one unit of the others'.
 * @type {Map<string, {places: Map<string, Point>, unit: number}>}
 */
const memories = new Map();

/** @param {Level} level */
function memoryOf({ path }) {
  const memory = memories.get(path.join(".")) ?? { places: new Map(), unit: 1 };
  memories.set(path.join("."), memory);
  return memory;
}

/** After the text was typed in or replaced, blocks without a position are arranged anew. */
export const forgetPlaces = () => memories.clear();

/** @type {(value: number) => number} */
export const snapped = (value) => Math.round(value / GRID) * GRID;

/** @type {(block: Block) => string} */
export function labelOf({ name, count }) {
  const size = count === undefined ? "" : /^\w{1,8}$/.test(count) ? ` ×${count}` : "[…]";
  return shorten(name + size, LONGEST_LABEL);
}

/** @type {(block: Block) => [number, number] | undefined} */
function positionOf({ node }) {
  const [x, y, ...more] = get(node, "position")?.items?.map((it) => Number(it.toml)) ?? [];
  return Number.isFinite(x) && Number.isFinite(y) && !more.length ? [x, y] : undefined;
}

/**
 * The report's arrangement of all blocks, whatever positions they have. Where channels flow, what
 * hangs on side ports lies below: an exit near its sender, and pools of staff in a row.
 * @type {(level: Level) => Map<string, Point>}
 */
export function arranged({ blocks, wires }) {
  const flows = wires.some((wire) => !wire.isLink);
  /** @type {(block: Block) => Wire[]} */
  const wiresOf = (block) => wires.filter(({ ends }) => ends.some((end) => end.block === block));
  /** @type {(block: Block, isLink: boolean) => boolean} */
  const isAside = (block, isLink) =>
    flows &&
    wiresOf(block).length > 0 &&
    wiresOf(block).every(
      (wire) =>
        wire.isLink === isLink && wire.ends.some((end) => end.block !== block && leavesAside(end)),
    );
  const [pools, exits] = [true, false].map((isLink) => blocks.filter((it) => isAside(it, isLink)));
  const main = blocks.filter((block) => !pools.includes(block) && !exits.includes(block));
  const room = wires.some((wire) => get(wire.node, "for")) ? MARGIN : 0;
  /** @type {any} */
  const group = { kind: "module", up: {}, children: [] };
  group.children = main.map(({ width, height }, id) => {
    const size = { width: width + room, height: height + MARGIN };
    return { id, kind: "process", up: group, x: 0, y: 0, ...size };
  });
  /** @type {Map<string, any>} */
  const ties = new Map();
  for (const { ends, isLink } of wires) {
    const [source, target] = ends.map(({ block }) => block && group.children[main.indexOf(block)]);
    if (!source || !target || source === target) continue;
    ties.set(`${source.id} ${target.id}`, { source, target, links: [{ twoWay: isLink }] });
  }
  if (main.length) arrange(group, [...ties.values()], []);
  /** @type {Point[]} */
  const points = group.children;
  const places = new Map(
    points.map(({ x, y }, at) => [main[at].name, { x: snapped(x), y: snapped(y) }]),
  );
  const placed = main.map((block) => ({ ...block, ...places.get(block.name) }));
  for (const block of exits) {
    const from = placed.find(({ name }) => name === wiresOf(block)[0].ends[0].block?.name);
    const { x = 0, y = 0 } = from ?? {};
    const place = freePlace(
      { x: x + block.width + MARGIN, y: y + 2 * MARGIN, width: block.width },
      placed,
    );
    places.set(block.name, place);
    placed.push({ ...block, ...place });
  }
  const y = snapped(bounds(placed).bottom + 2.5 * MARGIN);
  const row = pools.map((block) => {
    const peers = wiresOf(block).flatMap(({ ends }) => ends.map((end) => end.block?.name ?? ""));
    return { block, x: d3.mean(peers.map((name) => places.get(name)?.x)) ?? 0 };
  });
  let edge = -Infinity;
  for (const { block, x } of row.sort((a, b) => a.x - b.x)) {
    const place = { x: snapped(Math.max(x, edge + block.width / 2)), y };
    places.set(block.name, place);
    edge = place.x + block.width / 2 + MARGIN;
  }
  return places;
}

/**
 * The nearest place at or below a point where a box covers none of some blocks.
 * @type {(box: Point & {width: number}, blocks: Block[]) => Point}
 */
export function freePlace({ x, y, width }, blocks) {
  const place = { x: snapped(x), y: snapped(y) };
  /** @type {(block: Block) => boolean} */
  const covers = (block) =>
    Math.abs(block.x - place.x) < (block.width + width) / 2 + GRID &&
    Math.abs(block.y - place.y) < BOX_HEIGHT + 2 * GRID;
  while (blocks.some(covers)) place.y += GRID;
  return place;
}

/**
 * Gives every block its size and its place.
 * @param {Level} level
 */
export function place(level) {
  const memory = memoryOf(level);
  for (const block of level.blocks) {
    block.width =
      2 * snapped(Math.max(120, 8.2 * [...labelOf(block)].length + 20 + ICON_WIDTH) / 2);
    block.height = BOX_HEIGHT;
  }
  const given = level.blocks.flatMap((block) => {
    const position = positionOf(block);
    return position ? [{ ...block, kind: "process", up: {}, position, block }] : [];
  });
  const { left, right, top, bottom } = bounds(given.map(({ position: [x, y] }) => ({ x, y })));
  if (memory.unit === 1 && Math.max(right - left, bottom - top) < LEAST_EXTENT) {
    memory.unit = Math.max(1, snapped(leastSpread(/** @type {any} */ (given))));
  }
  for (const { block, position } of given)
    [block.x, block.y] = position.map((it) => it * memory.unit);
  const settled = given.map(({ block }) => block);
  const others = level.blocks.filter((block) => !positionOf(block));
  if (others.some(({ name }) => !memory.places.has(name))) memory.places = arranged(level);
  for (const block of others) {
    Object.assign(block, freePlace({ ...block, ...memory.places.get(block.name) }, settled));
    memory.places.set(block.name, { x: block.x, y: block.y });
    settled.push(block);
  }
}

/** @type {(level: Level, point: Point) => string} */
export function positionText(level, { x, y }) {
  const { unit } = memoryOf(level);
  return `[${[x, y].map((it) => Number((it / unit).toFixed(3))).join(", ")}]`;
}

/**
 * A position that the text works out is kept, and its block moves only in this tab.
 * @type {(level: Level, block: Block, point: Point) => Edit[]}
 */
export function moveTo(level, block, point) {
  if (!get(block.node, "position") || positionOf(block)) {
    return [set([...block.path, "position"], positionText(level, point))];
  }
  memoryOf(level).places.set(block.name, point);
  return [];
}

/**
 * A block without a position keeps its place under a new name.
 * @type {(level: Level, block: Block, name: string) => void}
 */
export function keepPlace(level, { x, y }, name) {
  memoryOf(level).places.set(name, { x, y });
}
