// @ts-check
// The changes to the text that the diagram's operations come to.

import { addressText } from "./level.js";
import { entries, get, inlineTable, quoted } from "./toml.js";

/** @import {Address, Block, Edit, End, Level, Path, TomlNode, Wire} from "./types.js" */

/** @type {(path: Path, value: string) => Edit} */
export const set = (path, value) => ({ set: { path, value } });

/** @type {(path: Path) => Edit} */
const remove = (path) => ({ remove: { path } });

/** @type {(wanted: string, taken: string[]) => string} */
export function freeName(wanted, taken) {
  const stem = wanted.replace(/\d+$/, "");
  let name = wanted;
  for (let number = 2; taken.includes(name); number++) name = stem + number;
  return name;
}

/**
 * Sets or removes a key below a node. Tables that this leaves empty go too.
 * @type {(node: TomlNode | undefined, base: Path, keys: Path, value: string | undefined) => Edit[]}
 */
export function put(node, base, keys, value) {
  const old = get(node, ...keys);
  if (value !== undefined) return old?.toml === value ? [] : [set([...base, ...keys], value)];
  let depth = keys.length;
  while (depth > 1 && entries(node, ...keys.slice(0, depth - 1)).length === 1) depth--;
  return old ? [remove([...base, ...keys.slice(0, depth)])] : [];
}

/** @type {(end: End, change: Partial<Address>) => Edit[]} */
const readdress = ({ path, address }, change) =>
  address ? [set(path, quoted(addressText({ ...address, ...change })))] : [];

/** @type {(level: Level, block: Block) => End[]} */
const endsAt = ({ wires, gates }, block) =>
  [...wires.flatMap((wire) => wire.ends), ...gates].filter((end) => end.block === block);

/**
 * Rewrites the start of each parameter that names a block, such as a host's `to`.
 * @type {(among: Block[], name: string, start: string) => Edit[]}
 */
function remention(among, name, start) {
  /** @type {(node: TomlNode | undefined, path: Path) => Edit[]} */
  const rewrite = (node, path) => {
    const rest = node?.string?.startsWith(name) ? node.string.slice(name.length) : undefined;
    if (rest !== undefined && /^($|[[/])/.test(rest)) return [set(path, quoted(start + rest))];
    return (node?.items ?? []).flatMap((item, at) => rewrite(item, [...path, at]));
  };
  return among.flatMap(({ model, node, path }) =>
    (model?.params ?? [])
      .filter((param) => param.processes)
      .flatMap((param) =>
        rewrite(get(node, "params", param.name), [...path, "params", param.name]),
      ),
  );
}

/** @type {(level: Level, block: Block, name: string) => Edit[]} */
export function rename(level, block, name) {
  if (!name) throw new Error("A process needs a name.");
  if (name === block.name) return [];
  return [
    ...endsAt(level, block).flatMap((end) => readdress(end, { name })),
    ...remention(level.blocks, block.name, name),
    { rename: { path: block.path, name } },
  ];
}

/**
 * The wires of a process that becomes an array reach every member, and the other way round.
 * @type {(level: Level, block: Block, count: string | undefined) => Edit[]}
 */
export function resize(level, block, count) {
  const turns = (count === undefined) !== (block.count === undefined);
  const index = count === undefined ? undefined : "*";
  const ends = endsAt(level, block).filter((end) => turns && (end.address?.index ?? "*") === "*");
  return [
    ...put(block.node, block.path, ["count"], count),
    ...ends.flatMap((it) => readdress(it, { index })),
  ];
}

/**
 * Removes blocks with all that is wired to them, and wires.
 * @type {(level: Level, blocks: Block[], wires: Wire[]) => Edit[]}
 */
export function removeAll(level, blocks, wires) {
  /** @type {(end: End) => boolean} */
  const goes = ({ block }) => blocks.some((it) => it === block);
  const cut = level.wires.filter((wire) => wires.includes(wire) || wire.ends.some(goes));
  const gates = level.gates
    .filter(goes)
    .map(({ path }) => path.slice(0, typeof path[4] === "number" ? 5 : 4));
  // The later items of a list go first, so that the earlier keep their places.
  const paths = [...gates, ...cut.map((it) => it.path)].reverse();
  return [...paths, ...blocks.map((it) => it.path)].map(remove);
}

/**
 * Moves blocks and the wires among them into a new module, and puts an instance in their place.
 * @param {Level} level
 * @param {Block[]} blocks
 * @param {{module: string, instance: string, position: string}} made
 * @returns {Edit[]}
 */
export function makeModule(level, blocks, { module, instance, position }) {
  const home = ["modules", module];
  /** @type {(end: End) => boolean} */
  const isInside = ({ block }) => blocks.some((it) => it === block);
  const inner = level.wires.filter((wire) => wire.ends.every(isInside));
  const outer = level.wires.filter((wire) => !inner.includes(wire));
  /** @type {Map<string, string>} */
  const ports = new Map();
  const rewired = [...outer.flatMap((wire) => wire.ends), ...level.gates].flatMap((end) => {
    if (!isInside(end) || !end.address) return [];
    const { name, index, port, item } = end.address;
    if (index !== undefined && item !== undefined) {
      throw new Error(`A module's port cannot stand for ${end.text}, which has two indices.`);
    }
    const target = addressText({ name, index: index === undefined ? undefined : "*", port });
    if (!ports.has(target)) ports.set(target, freeName(port, [...ports.values()]));
    const pick = index === "*" ? undefined : (index ?? item);
    return readdress(end, {
      name: instance,
      index: undefined,
      port: ports.get(target),
      item: pick,
    });
  });
  const others = level.blocks.filter((it) => !blocks.includes(it));
  // A module does not see the variables of a module around it.
  const vars = level.module ? entries(level.node, "vars") : [];
  const passed = inlineTable(vars.map(([name]) => [name, quoted(`\${${name}}`)]));
  const fields = inlineTable([
    ["module", quoted(module)],
    ["params", vars.length ? passed : undefined],
    ["position", position],
  ]);
  return [
    ...rewired,
    ...blocks.flatMap(({ name }) => remention(others, name, `${instance}/${name}`)),
    ...blocks.map(({ path }) => ({ move: { path, into: [...home, "processes"] } })),
    ...inner.map(({ path, isLink }) => {
      const list = isLink ? "links" : "channels";
      const gone = inner.filter((it) => it.isLink === isLink).findIndex((it) => it.path === path);
      const now = [...level.path, list, Number(path.at(-1)) - gone];
      return { move: { path: now, into: [...home, list] } };
    }),
    ...vars.map(([name, node]) => set([...home, "vars", name], node.toml)),
    ...[...ports].map(([target, name]) => set([...home, "ports", name], quoted(target))),
    set([...level.path, "processes", instance], fields),
  ];
}
