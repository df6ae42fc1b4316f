// @ts-check
// The fields of the forms: for a key of the text, a declared parameter, a port and a variable.

import { freeName, put, set } from "./edits.js";
import { addressText } from "./level.js";
import { gatesAt, join, refusal, terminalName, wiresAt } from "./ports.js";
import { store } from "./store.js";
import { entries, fromField, get, quoted, toField } from "./toml.js";

/** @import {Field, Level, Param, Path, Terminal, TomlNode} from "./types.js" */

/** @typedef {{node: TomlNode | undefined, path: Path}} Owner */

/** So many parameters are shown at first, besides those that are needed or given. */
const FIRST_PARAMS = 3;

/** @type {[kind: RegExp, example: string][]} */
const EXAMPLES = [
  [/^random duration/, "exponential(1s)"],
  [/^duration/, "10s"],
  [/^bandwidth/, "100Mbit/s"],
];

/**
 * The field for a key below an owner. The edit is made on the text as it is by then.
 * @type {(owner: Owner, keys: Path, more?: Partial<Field>, isText?: boolean) => Field}
 */
export function field({ node, path }, keys, more = {}, isText = false) {
  return {
    key: keys.join("."),
    label: String(keys.at(-1)),
    value: toField(get(node, ...keys), isText),
    path: [...path, ...keys],
    edits: (value) =>
      put(get(store.tree, ...path), path, keys, value ? fromField(value, isText) : undefined),
    ...more,
  };
}

/** @type {(owner: Owner, keys: Path, param: Param, isEarly: boolean) => Field[]} */
function paramFields(owner, keys, param, isEarly) {
  const { kind, doc, required, fields } = param;
  const given = get(owner.node, ...keys);
  if (kind === "table" && fields.length && !given?.string) {
    const inner = fields.map((it) => ({ ...it, required: it.required && Boolean(given) }));
    return inner.flatMap((it) => paramFields(owner, [...keys, it.name], it, false));
  }
  const usual = param.default?.replace(/^"(.*)"$/, "$1");
  const keyed = `[{ ${fields.map(({ name }) => `${name} = …`).join(", ")} }]`;
  const example =
    kind.startsWith("list") && fields.length ? keyed : EXAMPLES.find(([it]) => it.test(kind))?.[1];
  const more = {
    label: keys.slice(1).join(".") + (required ? " *" : ""),
    hint: `${doc.replaceAll("\n", " ")} Takes: ${kind}.`.trim(),
    placeholder: usual ?? (example ? `such as ${example}` : ""),
    isRare: !(isEarly || required || given),
  };
  const plain = field(owner, keys, more, /^(text|file|name of)/.test(kind));
  const isChoice = kind === "true or false" || /^"[^"]+"((, | or )"[^"]+")+$/.test(kind);
  if (!isChoice) return [plain];
  const choices = new Set(["", ...kind.replaceAll('"', "").split(/, | or /), plain.value]);
  return [
    {
      ...plain,
      options: [...choices].map((it) => [it, it || (usual ? `${usual} (default)` : "")]),
    },
  ];
}

/**
 * Keys that no declaration knows get a field too, so that they can be mended.
 * @type {(owner: Owner, params: Param[]) => Field[]}
 */
export function paramsOf(owner, params) {
  if (get(owner.node, "params")?.string) return [field(owner, ["params"])];
  const known = new Map(params.map((param) => [param.name, param]));
  const strays = entries(owner.node, "params").filter(([name]) => !known.has(name));
  return [
    ...[...known.values()].flatMap((it, at) =>
      paramFields(owner, ["params", it.name], it, at < FIRST_PARAMS),
    ),
    ...strays.map(([name]) => field(owner, ["params", name])),
  ];
}

/**
 * A menu of what a port could be joined to, which does from the keyboard what a drag does.
 * @type {(level: Level, from: Terminal) => Field}
 */
export function portField(level, from) {
  const all = level.blocks.flatMap((block) => block.ports.map((port) => ({ block, port })));
  const fitting = all.filter((to) => !refusal(level, from, to));
  const peers = wiresAt(level, from).map(
    ({ ends }) => ends[Number(ends[0].block === from.block)].text,
  );
  const gates = gatesAt(level, from).map((name) => `the module's port ${name}`);
  /** @type {[string, string][]} */
  const options = fitting.map((to) => [terminalName(to), `Join to ${terminalName(to)}`]);
  if (level.module) options.push(["outside", "Make it a port of the module"]);
  const { block, port } = from;
  const index = block.count === undefined ? undefined : "*";
  const inner = quoted(addressText({ name: block.name, index, port: port.name }));
  const name = freeName(
    port.name,
    level.gates.map((gate) => gate.name),
  );
  return {
    key: `port ${port.name}`,
    label: port.name,
    value: "",
    hint: (port.output ?? port.input)?.doc,
    options: [["", [...peers, ...gates].join(", ") || "not joined"], ...options],
    edits: (value) => {
      const to = fitting.find((it) => terminalName(it) === value);
      return to ? join(level, from, to) : value ? [set([...level.path, "ports", name], inner)] : [];
    },
  };
}

/**
 * The variables of the topology or of a module, and a field that adds one.
 * @type {(level: Level) => Field[]}
 */
export function variableFields(level) {
  const known = entries(level.node, "vars").map(([name]) => name);
  /** @type {Field} */
  const adding = {
    key: `new variable ${known.length}`,
    label: "new",
    value: "",
    placeholder: "such as n = 4",
    hint: "Any field can use a variable, as `${n}`.",
    isDeferred: true,
    edits: (text) => {
      const [, name, value] = text.match(/^(\w+)\s*=\s*(.+)$/) ?? [];
      if (text && !name) throw new Error("Write a name and a value, such as `n = 4`.");
      return name ? [set([...level.path, "vars", name], fromField(value))] : [];
    },
  };
  return [...known.map((name) => field(level, ["vars", name], { isKept: true })), adding];
}
