// @ts-check
// Where a block's ports are, and the course of the wires between them.

import { isTwoWay, needsOne } from "./ports.js";
import { get } from "./toml.js";

/** @import {Block, End, Port, Wire} from "./types.js" */

/** @typedef {Point & {side: "left" | "right" | "bottom" | "top"}} Anchor */

export const DIRECTIONS = { left: [-1, 0], right: [1, 0], bottom: [0, 1], top: [0, -1] };

/**
 * Inputs are on the left, the main outputs on the right, and the other ports below.
 * @type {(block: Block, port: Port) => Anchor["side"]}
 */
function sideOf({ ports, module }, port) {
  if (isTwoWay(port)) return "bottom";
  if (port.input) return "left";
  const isFirst = ports.find((it) => !it.input) === port;
  return module || isFirst || needsOne(port.output) ? "right" : "bottom";
}

/**
 * A port's place, from the centre of its block.
 * @type {(block: Block, port: Port) => Anchor}
 */
export function offsetOf(block, port) {
  const side = sideOf(block, port);
  const row = block.ports.filter((it) => sideOf(block, it) === side);
  const share = (row.indexOf(port) + 1) / (row.length + 1) - 0.5;
  return side === "bottom"
    ? { side, x: share * block.width, y: block.height / 2 }
    : { side, x: (DIRECTIONS[side][0] * block.width) / 2, y: share * block.height * 1.2 };
}

/** @type {(block: Block, port: Port | undefined) => Anchor} */
export function anchorOf(block, port) {
  if (!port) return { side: "top", x: block.x, y: block.y - block.height / 2 };
  const { side, x, y } = offsetOf(block, port);
  return { side, x: block.x + x, y: block.y + y };
}

/**
 * A curve that leaves and enters square to the blocks. One that runs backwards goes round below.
 * @type {(from: Anchor, to: Anchor, gap?: number) => string}
 */
export function curve(from, to, gap = 5) {
  const reach = clamp(Math.hypot(to.x - from.x, to.y - from.y) / 2.5, 16, 70);
  /** @type {(anchor: Anchor, length: number) => string} */
  const before = ({ x, y, side }, length) =>
    `${x + DIRECTIONS[side][0] * length} ${y + DIRECTIONS[side][1] * length}`;
  const [start, end] = [before(from, 0), before(to, gap)];
  if (from.side === "right" && to.side === "left" && to.x < from.x + 10) {
    const isLevel = Math.abs(from.y - to.y) < 2 * BOX_HEIGHT;
    const y = isLevel ? Math.max(from.y, to.y) + BOX_HEIGHT + 12 : (from.y + to.y) / 2;
    return (
      `M${start}C${before(from, 36)} ${from.x + 36} ${y} ${from.x} ${y}H${to.x}` +
      `C${to.x - 44} ${y} ${before(to, 44)} ${end}`
    );
  }
  return `M${start}C${before(from, reach)} ${before(to, reach)} ${end}`;
}

/** @type {(end: End) => Port | undefined} */
const portOf = ({ block, address }) => block?.ports.find((it) => it.name === address?.port);

/**
 * Whether a wire ends at one of the ports along the bottom of a block that has others.
 * @param {End} end
 */
export function leavesAside(end) {
  const [{ block }, port] = [end, portOf(end)];
  return Boolean(block && port && block.ports.length > 1 && sideOf(block, port) === "bottom");
}

/**
 * A link between blocks of one port runs straight from box to box, as in a report, and bows if it is
 * not the first between them.
 * @type {(wire: Wire, rank: number) => string | undefined}
 */
export function course({ ends, isLink }, rank) {
  const [a, b] = ends.map(({ block }) => block);
  if (!a || !b) return undefined;
  if (!isLink) return curve(anchorOf(a, portOf(ends[0])), anchorOf(b, portOf(ends[1])));
  if (ends.some(leavesAside)) {
    const [from, to] = [a, b].map((block, side) => {
      const isBelow = !leavesAside(ends[side]) && block.y > [b, a][side].y + block.height;
      return anchorOf(block, isBelow ? undefined : portOf(ends[side]));
    });
    return curve(from, to, 0);
  }
  if (a === b) {
    const size = 44 + 44 * rank;
    return `M${a.x + 10} ${a.y - a.height / 2}c0 ${-size} 40 ${-size} 40 0`;
  }
  const bow = (44 * Math.ceil(rank / 2) * (-1) ** rank) / (Math.hypot(b.x - a.x, b.y - a.y) || 1);
  const via = { x: (a.x + b.x) / 2 + bow * (b.y - a.y), y: (a.y + b.y) / 2 - bow * (b.x - a.x) };
  const [from, to] = [a, b].map((block) => border(/** @type {any} */ (block), via));
  return `M${from.x} ${from.y}Q${via.x} ${via.y} ${to.x} ${to.y}`;
}

/**
 * What the line itself does not show.
 * @type {(wire: Wire) => string[]}
 */
export function wireLabels({ node, ends, isLink }) {
  /** @type {(key: string) => string | undefined} */
  const written = (key) => {
    const value = get(node, key);
    return value?.string ?? value?.items?.map((it) => it.string).join(", ") ?? value?.toml;
  };
  const picks = ends.map((end) => end.address?.index ?? end.address?.item);
  const isPicked = !written("for") && picks.some((pick) => (pick ?? "*") !== "*");
  const parts = [
    ends.find(leavesAside)?.address?.port,
    written("for") && `for ${written("for")}`,
    written("if") && `if ${written("if")}`,
    isPicked && picks.flatMap((pick) => (pick ? [`[${pick}]`] : [])).join(isLink ? " – " : " → "),
    written("delay"),
  ];
  return parts.flatMap((part) => (part ? [shorten(part, 20)] : []));
}
