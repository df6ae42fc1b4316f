// @ts-check
// The keyboard, and the list that explains it.

import {
  duplicate,
  group,
  moveBy,
  redo,
  removeSelection,
  save,
  stepInto,
  stepOut,
  undo,
} from "./actions.js";
import { GRID } from "./places.js";
import { select, selectedBlocks, store } from "./store.js";

/** @import {Canvas} from "./canvas.js" */
/** @import {Controls} from "./controls.js" */

const HELP = [
  ["Drag or click in the palette", "Place a model or a module"],
  ["Drag from a dot", "Join two ports"],
  ["Shift and click, Shift and drag", "Select several"],
  ["Drag the background, wheel, F", "Pan, zoom, fit"],
  ["/ then Enter", "Find a model, and place it"],
  ["N, Shift+N", "Select the next or the previous process or channel"],
  ["Arrows", "Move the selection; with Shift, further"],
  ["Enter, double click", "Step into a module, or go to the form"],
  ["Escape", "Leave a field, select nothing, step out"],
  ["Delete, Ctrl+D, Ctrl+G, Ctrl+A", "Delete, copy, make a module, select all"],
  ["Ctrl+Z, Ctrl+Shift+Z, Ctrl+S", "Undo, redo, save"],
  ["Space or Ctrl+Enter, full stop", "Run or pause, step"],
];

/** @returns {HTMLDialogElement} */
export function helpDialog() {
  const dialog = html(
    "dialog",
    { click: () => dialog.close() },
    html("h2", {}, "The mouse and the keys"),
    table(["do", "to"], HELP),
  );
  return dialog;
}

/** @param {number} by */
function selectNext(by) {
  const keys = [...store.level.blocks, ...store.level.wires].map(({ key }) => key);
  const at = keys.findIndex((key) => store.selection.has(key));
  const next = keys.at(at < 0 ? Math.min(by, 0) : (at + by) % keys.length);
  select(next ? [next] : []);
}

function enter() {
  const [block] = selectedBlocks();
  if (block?.module) stepInto(block);
  else /** @type {HTMLElement | null} */ (document.querySelector(".form [data-field]"))?.focus();
}

/** @type {(canvas: Canvas, controls: Controls) => void} */
export function listenToKeys(canvas, controls) {
  /** @type {(x: number, y: number) => (event: KeyboardEvent) => void} */
  const nudging = (x, y) => (event) => {
    const step = event.shiftKey ? 5 * GRID : GRID;
    moveBy({ x: x * step, y: y * step }, `nudge ${[...store.selection]}`);
  };
  /** These work in a field too. @type {Record<string, (event: KeyboardEvent) => void>} */
  const anywhere = {
    "ctrl+s": () => {
      // A field that waits for the user to leave it is part of what is saved.
      if (document.activeElement instanceof HTMLInputElement) canvas.element.focus();
      save();
    },
    "ctrl+z": (event) => (event.shiftKey ? redo() : undo()),
    "ctrl+y": redo,
    "ctrl+enter": () => controls.toggle(),
  };
  /** @type {Record<string, (event: KeyboardEvent) => void>} */
  const outsideFields = {
    "ctrl+a": () => select(store.level.blocks.map(({ key }) => key)),
    "ctrl+d": duplicate,
    "ctrl+g": group,
    delete: removeSelection,
    backspace: removeSelection,
    arrowleft: nudging(-1, 0),
    arrowright: nudging(1, 0),
    arrowup: nudging(0, -1),
    arrowdown: nudging(0, 1),
    escape: () => (store.selection.size ? select([]) : stepOut()),
    enter,
    n: (event) => selectNext(event.shiftKey ? -1 : 1),
    f: () => canvas.fit(),
    " ": () => controls.toggle(),
    ".": () => controls.proceed("step"),
    "/": () => document.getElementById("find")?.focus(),
    "?": () => document.querySelector("dialog")?.showModal(),
  };
  addEventListener("keydown", (event) => {
    const target = /** @type {Element} */ (event.target);
    if (event.altKey || event.isComposing || document.querySelector("dialog[open]")) return;
    const name = (event.ctrlKey || event.metaKey ? "ctrl+" : "") + event.key.toLowerCase();
    const isInField = target.matches("input, textarea, select");
    const pressesButton = target.matches("button, summary") && (name === " " || name === "enter");
    const leaves = name === "escape" || (name === "enter" && target.matches(".form input"));
    if (isInField && leaves) return canvas.element.focus();
    const act = anywhere[name] ?? (isInField || pressesButton ? undefined : outsideFields[name]);
    if (!act) return;
    event.preventDefault();
    act(event);
  });
}
