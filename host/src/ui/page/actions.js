// @ts-check
// What the buttons, the keys and the mouse do to the topology.

import { freeName, makeModule, removeAll, set } from "./edits.js";
import { blockKey, definitions } from "./level.js";
import { attempt, say } from "./notices.js";
import { arranged, forgetPlaces, freePlace, moveTo, positionText } from "./places.js";
import { isTwoWay, join } from "./ports.js";
import { change, edit } from "./server.js";
import { select, selectedBlocks, selectedWires, store, update } from "./store.js";
import { entries, get, inlineTable, quoted, startsWith } from "./toml.js";

/** @import {Block, Edit, Level, Part, Path, Terminal} from "./types.js" */

/** @type {(level: Level) => string[]} */
const names = ({ blocks }) => blocks.map(({ name }) => name);

/**
 * Makes an edit, and then selects the keys that it has put into `made`.
 * @param {(level: Level, made: string[]) => Edit[]} make
 */
function create(make) {
  /** @type {string[]} */
  const made = [];
  return attempt(edit((level) => make(level, made)).then(() => select(made)));
}

export const undo = () => attempt(change(() => "undo"));
export const redo = () => attempt(change(() => "redo"));
export const save = (overwrites = false) => attempt(change(() => ({ save: { overwrites } })));

/** @param {string} text */
export function startFrom(text) {
  forgetPlaces();
  return attempt(change(() => ({ type: { revision: store.document.revision, text } })));
}

/** @type {(part: Part, point: Point) => Promise<void>} */
export const add = (part, point) =>
  create((level, made) => {
    const stem = part.name.slice(part.name.indexOf(".") + 1);
    const name = freeName(stem.replace(/(?<=[a-z])[A-Z]/g, "_$&").toLowerCase(), names(level));
    const position = positionText(level, freePlace({ ...point, width: 120 }, level.blocks));
    made.push(blockKey(name));
    const fields = inlineTable([
      [part.key, quoted(part.name)],
      ["position", position],
    ]);
    // Without an end, a first model would run for ever.
    const isFirst = !entries(store.tree).length;
    const end = isFirst ? [set(["simulation", "end"], quoted("1h"))] : [];
    return [...end, set([...level.path, "processes", name], fields)];
  });

/**
 * A new link is selected, since most need parameters.
 * @type {(a: Terminal, b: Terminal) => Promise<void>}
 */
export const connect = (a, b) =>
  create((level, made) => {
    const links = level.wires.filter(({ isLink }) => isLink).length;
    made.push(...(isTwoWay(a.port) && isTwoWay(b.port) ? [`links ${links}`] : store.selection));
    return join(level, a, b);
  });

/**
 * Moves the selected blocks from where the text has them.
 * @type {(offset: Point, gesture?: string) => Promise<void>}
 */
export const moveBy = (offset, gesture) =>
  attempt(
    edit(
      (level) =>
        selectedBlocks().flatMap((block) =>
          moveTo(level, block, { x: block.x + offset.x, y: block.y + offset.y }),
        ),
      gesture,
    ),
  );

/** Writes the automatic arrangement into the text. */
export const tidy = () =>
  attempt(
    edit((level) => {
      const places = arranged(level);
      return level.blocks.flatMap((block) => moveTo(level, block, places.get(block.name) ?? block));
    }),
  );

export const removeSelection = () =>
  create((level) => removeAll(level, selectedBlocks(), selectedWires()));

export const duplicate = () =>
  create((level, made) => {
    const [taken, placed] = [names(level), [...level.blocks]];
    return selectedBlocks().map((block) => {
      const [name, point] = [freeName(block.name, taken), freePlace(block, placed)];
      taken.push(name);
      placed.push({ ...block, ...point });
      made.push(blockKey(name));
      /** @type {[string, string][]} */
      const fields = entries(block.node).map(([key, { toml }]) => [key, toml]);
      const kept = fields.filter(([key]) => key !== "position");
      const value = inlineTable([...kept, ["position", positionText(level, point)]]);
      return set([...level.path, "processes", name], value);
    });
  });

export const group = () =>
  create((level, made) => {
    const blocks = selectedBlocks();
    if (!blocks.length) throw new Error("Select the processes that the module is to hold.");
    const module = freeName("group", [...definitions().map(({ name }) => name), ...names(level)]);
    const middle = { x: d3.mean(blocks.map(({ x }) => x)), y: d3.mean(blocks.map(({ y }) => y)) };
    const others = level.blocks.filter((it) => !blocks.includes(it));
    const position = positionText(level, freePlace({ ...middle, width: 120 }, others));
    const edits = makeModule(level, blocks, { module, instance: module, position });
    made.push(blockKey(module));
    say(
      "The processes now have longer names, and so other random streams. A port numbers the " +
        "module's own channels first, which matters to a router's weights.",
    );
    return edits;
  });

/** @param {Block} block */
export function stepInto({ module, name, count }) {
  if (!module) return;
  const instance = count === undefined ? name : `${name}[0]`;
  update({ selection: new Set(), trail: [...store.trail, { module: module.name, instance }] });
}

/** @param {number} depth */
export function stepOut(depth = store.trail.length - 1) {
  if (depth >= 0) update({ selection: new Set(), trail: store.trail.slice(0, depth) });
}

/**
 * Selects what stands at a path of the text, in whatever module that is.
 * @param {Path} path
 */
export function reveal(path) {
  const module = path[0] === "modules" ? String(path[1]) : undefined;
  if (module !== store.level.module?.name) {
    const uses = entries(store.tree, "processes").find(
      ([, it]) => get(it, "module")?.string === module,
    );
    const instance = uses ? uses[0] + (get(uses[1], "count") ? "[0]" : "") : "";
    update({ trail: module === undefined ? [] : [{ module, instance }] });
  }
  const { blocks, wires } = store.level;
  select([...blocks, ...wires].filter((it) => startsWith(path, it.path)).map(({ key }) => key));
}
