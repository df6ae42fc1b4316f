// @ts-check
// The topology or one of its modules as blocks and wires: what the text declares, with no loop or
// array unfolded. It needs no more than valid TOML, so a half-made topology can be drawn.

import { follow, store, update } from "./store.js";
import { entries, get } from "./toml.js";

/** @import {Address, Block, Definition, End, Level, Path, Port, PortInfo, TomlNode, Wire} from "./types.js" */

/** A module may contain itself, so ports are followed only this far in. */
const DEEPEST = 6;

/** @type {(name: string) => string} */
export const blockKey = (name) => `process ${name}`;

/**
 * The modules of the file, of its includes and of the plugins, in the order in which they count.
 * @returns {Definition[]}
 */
export function definitions() {
  /** @type {(table: TomlNode | null | undefined, origin: string, prefix?: string) => Definition[]} */
  const foreign = (table, origin, prefix = "") =>
    entries(table).map(([name, node]) => ({ name: prefix + name, node, path: null, origin }));
  const own = foreign(get(store.tree, "modules"), "this file");
  return [
    ...own.map((it) => ({ ...it, path: ["modules", it.name] })),
    ...(store.check?.included ?? []).flatMap(({ file, modules }) => foreign(modules, file)),
    ...store.palette.flatMap(({ name, plugin }) =>
      foreign(plugin?.modules, `the plugin ${name}`, `${name}.`),
    ),
  ];
}

/** @type {(text: string) => [stem: string, index: string | undefined]} */
function splitIndex(text) {
  let depth = 0;
  for (let at = text.length - 1; at >= 0 && text.endsWith("]"); at--) {
    depth += Number(text[at] === "]") - Number(text[at] === "[");
    if (!depth) return [text.slice(0, at), text.slice(at + 1, -1)];
  }
  return [text, undefined];
}

/** @type {(address: Address) => string} */
export function addressText({ name, index, port, item }) {
  /** @type {(pick: string | undefined) => string} */
  const picked = (pick) => (pick === undefined ? "" : `[${pick}]`);
  return `${name}${picked(index)}.${port}${picked(item)}`;
}

/** @type {(node: TomlNode | undefined, path: Path, blocks: Block[]) => End} */
function readEnd(node, path, blocks) {
  const text = node?.string ?? "";
  const [stem, item] = splitIndex(text);
  const dot = stem.lastIndexOf(".");
  if (dot < 0) return { text, path };
  const process = stem.slice(0, dot);
  const [name, index] = blocks.some((it) => it.name === process) ? [process] : splitIndex(process);
  const address = { name, index, port: stem.slice(dot + 1), item };
  return { text, path, address, block: blocks.find((it) => it.name === name) };
}

/** Makes the levels of one text, each module's once. */
class Reader {
  models = new Map(store.palette.flatMap((it) => it.plugin?.models ?? []).map((m) => [m.name, m]));
  modules = definitions();
  /** @type {Map<Definition, Port[]>} */
  ports = new Map();

  /** @type {(module: Definition | undefined, depth: number) => Level} */
  level(module, depth) {
    const node = module?.node ?? store.tree;
    const path = module ? ["modules", module.name] : [];
    const blocks = entries(node, "processes").map(([name, it]) =>
      this.block(name, it, [...path, "processes", name], depth),
    );
    const wires = ["channels", "links"].flatMap((list) =>
      (get(node, list)?.items ?? []).map((it, at) => readWire(it, [...path, list, at], blocks)),
    );
    const gates = entries(module?.node, "ports").flatMap(([name, port]) =>
      (port.items ?? [port]).map((item, at) => {
        const inner = get(item, "port");
        const steps = [name, ...(port.items ? [at] : []), ...(inner ? ["port"] : [])];
        return { name, ...readEnd(inner ?? item, [...path, "ports", ...steps], blocks) };
      }),
    );
    wires.forEach(addUnknownPorts);
    const isEditable = module?.path !== null;
    return { path, node, module, prefix: "", isEditable, blocks, wires, gates };
  }

  /** @type {(name: string, node: TomlNode, path: Path, depth: number) => Block} */
  block(name, node, path, depth) {
    const [modelName, moduleName] = ["model", "module"].map((key) => get(node, key)?.string);
    const model = this.models.get(
      modelName?.replace(/^[^.]*/, (it) => it.replaceAll("-", "_")) ?? "",
    );
    const module = this.modules.find((it) => it.name === moduleName);
    const size = get(node, "count");
    const count = size?.string?.replace(/^\$\{([^}]*)\}$/, "$1") ?? size?.toml;
    const infos = [...(model?.inputs ?? []), ...(model?.outputs ?? [])];
    const own = [...new Set(infos.map((it) => it.name))].map((port) => ({
      name: port,
      input: model?.inputs.find((it) => it.name === port),
      output: model?.outputs.find((it) => it.name === port),
      params: model?.params.filter((it) => it.channels === port),
    }));
    const ports = module ? [...this.portsOf(module, depth + 1)] : own;
    const kind = modelName ?? moduleName ?? "";
    const shape = { x: 0, y: 0, width: 0, height: 0 };
    return { key: blockKey(name), name, path, node, kind, model, module, count, ports, ...shape };
  }

  /** @type {(module: Definition, depth: number) => Port[]} */
  portsOf(module, depth) {
    if (!this.ports.has(module) && depth <= DEEPEST) {
      this.ports.set(module, []);
      const { gates } = this.level(module, depth);
      const ports = entries(module.node, "ports").map(([name, node]) => {
        const inner = gates
          .filter((gate) => gate.name === name)
          .map(({ block, address }) => block?.ports.find((it) => it.name === address?.port))
          .find((it) => it);
        const isList = inner?.isList || !node.string || node.string.includes("[*]");
        return { input: unknown(name), output: unknown(name), ...inner, name, isList };
      });
      this.ports.set(module, ports);
    }
    return this.ports.get(module) ?? [];
  }
}

/** @type {(name: string) => PortInfo} */
const unknown = (name) => ({ name, doc: "", message: "", channels: "any" });

/** @type {(node: TomlNode, path: Path, blocks: Block[]) => Wire} */
function readWire(node, path, blocks) {
  const isLink = path.at(-2) === "links";
  const places = isLink ? [0, 1].map((at) => ["between", at]) : [["from"], ["to"]];
  const ends = places.map((steps) => readEnd(get(node, ...steps), [...path, ...steps], blocks));
  return { key: path.slice(-2).join(" "), path, node, isLink, ends };
}

/**
 * A block whose plugin is missing still shows the ports that its wires name.
 * @param {Wire} wire
 */
function addUnknownPorts({ ends, isLink }) {
  for (const [side, { block, address }] of ends.entries()) {
    if (!block || !address || block.model || block.module) continue;
    const name = address.port;
    if (block.ports.some((it) => it.name === name)) continue;
    const [output, input] = [0, 1].map((it) => (isLink || it === side ? unknown(name) : undefined));
    block.ports.push({ name, input, output });
  }
}

/** Keeps the store's level that of the text and the trail. */
export function followLevel() {
  /** @type {unknown[]} */
  let basis = [];
  follow(["tree", "palette", "check", "trail"], () => {
    const included = JSON.stringify(store.check?.included ?? []);
    const now = [store.document.revision, store.palette, store.trail, included];
    if (now.every((it, index) => it === basis[index])) return;
    basis = now;
    const reader = new Reader();
    const name = store.trail.at(-1)?.module;
    const module = reader.modules.find((it) => it.name === name);
    if (name !== undefined && !module) return update({ trail: store.trail.slice(0, -1) });
    const prefix = store.trail.map(({ instance }) => `${instance}/`).join("");
    update({ level: { ...reader.level(module, 0), prefix } });
  });
}
