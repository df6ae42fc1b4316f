// @ts-check
// The form for what is selected, made from what its model or module declares.

import { duplicate, group, removeSelection, stepInto } from "./actions.js";
import { rename, resize, set } from "./edits.js";
import { field, paramsOf, portField, variableFields } from "./fields.js";
import { FormView } from "./form.js";
import { blockKey } from "./level.js";
import { keepPlace } from "./places.js";
import { follow, select, selectedBlocks, selectedWires, store, update } from "./store.js";
import { entries, fromField, get, quoted, toField } from "./toml.js";

/** @import {Block, Field, Form, Level, Wire} from "./types.js" */

/** @type {(level: Level, block: Block) => Form} */
function blockForm(level, block) {
  const { key, name, path, model, module } = block;
  /** @type {Field} */
  const naming = {
    key: "name",
    label: "name",
    value: name,
    isDeferred: true,
    edits: (value) => {
      keepPlace(level, block, value);
      return rename(level, block, value);
    },
    done: (value) => store.selection.has(key) && select([blockKey(value)]),
  };
  const count = field(block, ["count"], {
    placeholder: "one process",
    hint: "Makes an array of so many. Its parameters can use `${index}`.",
    edits: (value) => resize(level, block, value ? fromField(value) : undefined),
  });
  const variables = entries(module?.node, "vars").map(([variable, node]) => {
    const usual = { name: variable, default: toField(node), kind: "any value", fields: [] };
    return {
      ...usual,
      doc: "A variable of the module.",
      required: false,
      processes: false,
      channels: null,
    };
  });
  const params = model?.params.filter((it) => !it.channels) ?? variables;
  const rest = [
    field(block, [get(block.node, "module") ? "module" : "model"], { isDeferred: true }),
    field(
      block,
      ["if"],
      { hint: "A condition such as `n > 1`. If it is false, this is left out." },
      true,
    ),
    field(block, ["partition"], { hint: "Pins it to a partition of a parallel engine." }),
  ];
  /** @type {Form["actions"]} */
  const opening = module ? [["Open", () => stepInto(block)]] : [];
  return {
    key: `${level.path} ${key}`,
    title: name,
    subtitle: block.kind,
    doc: model?.doc.split("\n\n")[0],
    path,
    sections: [
      {
        title: "Parameters",
        fields: paramsOf(block, params).map((it) => (module ? { ...it, isRare: false } : it)),
      },
      { title: "Process", fields: [naming, count, ...rest.map((it) => ({ ...it, isRare: true }))] },
      { title: "Ports", fields: block.ports.map((port) => portField(level, { block, port })) },
    ],
    actions: [...opening, ["Copy", duplicate], ["Delete", removeSelection]],
  };
}

/** @type {(level: Level, wire: Wire) => Form} */
function wireForm(level, wire) {
  const { ends, isLink, path } = wire;
  const addresses = ends.map((end, side) =>
    field(wire, end.path.slice(path.length), {
      label: isLink ? ["between", "and"][side] : ["from", "to"][side],
      hint: "`name.port`. In an array, `name[0].port` is one member and `name[*].port` is all.",
      edits: (value) => [set(end.path, quoted(value))],
    }),
  );
  const params = ends.slice(0, isLink ? 2 : 1).flatMap(({ block, address }) => {
    const port = block?.ports.find((it) => it.name === address?.port);
    return port?.params ?? [];
  });
  const fields = [
    ...addresses,
    field(wire, ["delay"], { placeholder: "0s", hint: "How long a message is on its way." }),
    field(wire, ["for"], { placeholder: "such as i in 0..n", hint: "Repeats it." }, true),
    field(wire, ["if"], { isRare: !get(wire.node, "if"), hint: "A condition on each turn." }, true),
  ];
  return {
    key: `${level.path} ${wire.key}`,
    title: isLink ? "Link" : "Channel",
    path,
    sections: [
      { title: "", fields },
      { title: "Parameters", fields: paramsOf(wire, params) },
    ],
    actions: [["Delete", removeSelection]],
  };
}

/** @type {(level: Level) => Form} */
function topologyForm(level) {
  const settings = [
    ["end", "when no events are left", "When the run stops, such as `8h`."],
    ["warmup", "0s", "The statistics restart at this time."],
    ["seed", "1", "Of all random streams."],
  ].map(([key, placeholder, hint]) => field(level, ["simulation", key], { placeholder, hint }));
  return {
    key: "topology",
    title: "Simulation",
    doc: "Select a process or a channel to see its parameters.",
    path: [],
    sections: [
      { title: "", fields: settings },
      { title: "Variables", fields: variableFields(level) },
    ],
    actions: [],
  };
}

/** @type {(level: Level, name: string) => Form} */
function moduleForm(level, name) {
  const bodies = [[], ...entries(store.tree, "modules").map(([other]) => ["modules", other])];
  const uses = bodies.flatMap((body) =>
    entries(store.tree, ...body, "processes")
      .filter(([, node]) => get(node, "module")?.string === name)
      .map(([process]) => [...body, "processes", process, "module"]),
  );
  const { trail } = store;
  /** @type {Field} */
  const naming = {
    key: "name",
    label: "name",
    value: name,
    isDeferred: true,
    edits: (value) =>
      value && value !== name
        ? [
            ...uses.map((path) => set(path, quoted(value))),
            { rename: { path: level.path, name: value } },
          ]
        : [],
    done: (value) =>
      update({
        trail: trail.map((it) => (it.module === name ? { ...it, module: value || name } : it)),
      }),
  };
  const ports = entries(level.node, "ports").map(([port]) =>
    field(level, ["ports", port], { isKept: true }),
  );
  const doc = level.isEditable
    ? "A change here holds for every instance. To add a port, select the process that has it."
    : `It is part of ${level.module?.origin}, and is only shown here.`;
  return {
    key: `module ${name}`,
    title: name,
    subtitle: "module",
    doc,
    path: level.path,
    sections: [
      { title: "", fields: [naming] },
      { title: "Variables", fields: variableFields(level) },
      { title: "Ports", fields: ports },
    ],
    actions: [],
  };
}

/** @returns {Form} */
function currentForm() {
  const [{ level }, blocks, wires] = [store, selectedBlocks(), selectedWires()];
  const count = blocks.length + wires.length;
  if (!count) return level.module ? moduleForm(level, level.module.name) : topologyForm(level);
  if (count === 1) return blocks.length ? blockForm(level, blocks[0]) : wireForm(level, wires[0]);
  return {
    key: "several",
    title: `${count} selected`,
    doc: "A module can be used many times, and stepped into with a double click.",
    path: [],
    sections: [],
    actions: [
      ["Make a module", group],
      ["Copy", duplicate],
      ["Delete", removeSelection],
    ],
  };
}

/** @returns {HTMLElement} */
export function inspector() {
  const view = new FormView();
  follow(["level", "selection", "check"], () => view.show(currentForm()));
  return view.element;
}
