// @ts-check
// Which ports fit together, and the wire that joins two of them.

import { addressText } from "./level.js";
import { get, inlineTable, quoted } from "./toml.js";

/** @import {Edit, Level, Port, PortInfo, Terminal, Wire} from "./types.js" */

/** @type {(port: Port) => boolean} */
export const isTwoWay = ({ input, output }) => Boolean(input && output);

/** @type {(info: PortInfo | undefined) => boolean} */
const takesOne = (info) => info?.channels === "one" || info?.channels === "at-most-one";

/** @type {(info: PortInfo | undefined) => boolean} */
export const needsOne = (info) => info?.channels === "one" || info?.channels === "at-least-one";

/** @type {(terminal: Terminal) => string} */
export const terminalName = ({ block, port }) => `${block.name}.${port.name}`;

/**
 * The wires at a port; with a side, only those that leave it (0) or enter it (1).
 * @type {(level: Level, terminal: Terminal, side?: number) => Wire[]}
 */
export function wiresAt({ wires }, { block, port }, side) {
  return wires.filter(({ ends, isLink }) =>
    ends.some(
      (end, at) =>
        end.block?.key === block.key &&
        end.address?.port === port.name &&
        (isLink || (side ?? at) === at),
    ),
  );
}

/** @type {(level: Level, terminal: Terminal) => string[]} */
export const gatesAt = ({ gates }, { block, port }) =>
  gates
    .filter((it) => it.block?.key === block.key && it.address?.port === port.name)
    .map((it) => it.name);

/** @type {(level: Level, terminal: Terminal) => boolean} */
export function lacksWire(level, terminal) {
  const { input, output } = terminal.port;
  const isNeeded = needsOne(input) || needsOne(output);
  return isNeeded && !wiresAt(level, terminal).length && !gatesAt(level, terminal).length;
}

/**
 * The two as a wire would run: from an output to an input.
 * @type {(a: Terminal, b: Terminal) => [Terminal, Terminal]}
 */
const oriented = (a, b) => (a.port.output && b.port.input ? [a, b] : [b, a]);

/**
 * Why two ports cannot be joined, if they cannot. Whatever depends on a count or a condition is left
 * to the server's check.
 * @type {(level: Level, a: Terminal, b: Terminal) => string | undefined}
 */
export function refusal(level, a, b) {
  const [from, to] = oriented(a, b);
  const [sent, taken] = [from.port.output, to.port.input];
  const [sender, receiver] = [from, to].map(terminalName);
  if (sender === receiver) return "A port cannot be joined to itself.";
  if (!sent || !taken) return `Both are ${sent ? "outputs" : "inputs"}.`;
  if (sent.message && taken.message && sent.message !== taken.message) {
    return `${sender} sends ${sent.message}, but ${receiver} takes ${taken.message}.`;
  }
  const full = [from, to].find((terminal, side) => {
    const isSure = terminal.block.count === undefined && !terminal.port.isList;
    const wires = wiresAt(level, terminal, side).filter(({ node }) => !get(node, "if"));
    return isSure && takesOne([sent, taken][side]) && wires.length > 0;
  });
  return full && `${terminalName(full)} takes one channel, and has it.`;
}

/**
 * Joins every member of an array, or members in pairs where a port takes only one channel.
 * @type {(level: Level, a: Terminal, b: Terminal) => Edit[]}
 */
export function join(level, a, b) {
  const why = refusal(level, a, b);
  if (why) throw new Error(why);
  const ends = oriented(a, b);
  const isLink = ends.every(({ port }) => isTwoWay(port));
  const isLimited = [takesOne(ends[0].port.output), takesOne(ends[1].port.input)];
  const isArray = ends.map(({ block }) => block.count !== undefined);
  const isList = ends.map(({ port }, side) => isLink && !isArray[side] && Boolean(port.isList));
  const isMany = isArray.map((it, side) => it || isList[side]);
  const count = ends.find((_, side) => isArray[side])?.block.count;
  const inPairs = count && isMany.every((it) => it) && isLimited.some((it) => it);
  const [from, to] = ends.map((terminal, side) => {
    const next = String(wiresAt(level, terminal).length);
    const pick = inPairs ? "i" : isLimited[1 - side] ? next : "*";
    const [index, item] = [isArray[side], isList[side]].map((it) => (it ? pick : undefined));
    return quoted(
      addressText({ name: terminal.block.name, index, port: terminal.port.name, item }),
    );
  });
  const value = inlineTable([
    ["for", inPairs ? quoted(`i in 0..${count}`) : undefined],
    ["between", isLink ? `[${from}, ${to}]` : undefined],
    ["from", isLink ? undefined : from],
    ["to", isLink ? undefined : to],
  ]);
  return [{ append: { path: [...level.path, isLink ? "links" : "channels"], value } }];
}
