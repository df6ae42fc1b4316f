// @ts-check
// The middle of the page: the canvas or the report's diagram, with what stands around them.

import { reveal, startFrom, stepOut, tidy } from "./actions.js";
import { helpDialog } from "./keys.js";
import { describe, prose, toasts } from "./notices.js";
import { activeRun, follow, store } from "./store.js";

/** @import {Canvas} from "./canvas.js" */
/** @import {LivePlayback} from "./live.js" */
/** @import {TextPane} from "./text.js" */

/** @type {Record<string, string>} */
const EXAMPLES = {
  "mm1.toml": "One queue, one server",
  "call-centre.toml": "A call centre",
  "emergency-department.toml": "An emergency department",
  "production-line.toml": "A production line",
  "nested.toml": "Modules and arrays",
  "campus.toml": "A campus network",
  "backbone.toml": "A backbone that loses a link",
};

/** What an empty text shows in place of a diagram. */
function welcome() {
  const examples = store.constants.examples.map(({ name, text }) =>
    button(name, EXAMPLES[name] ?? name, () => startFrom(text)),
  );
  const element = html(
    "div",
    { class: "welcome" },
    html("h2", {}, "Draw a model"),
    html(
      "p",
      {},
      "Drag a Source, a Station and a Sink from the left onto this page, and join them by dragging from dot to dot.",
    ),
    html("p", {}, "Or start from an example:"),
    html("div", { class: "examples" }, ...examples),
  );
  follow(["document"], () => (element.hidden = store.document.text.trim() !== ""));
  return element;
}

/** The way down to the module that is shown. */
function breadcrumbs() {
  const element = html("nav", { class: "trail", "aria-label": "Modules" });
  follow(["level"], () => {
    const names = [
      "Topology",
      ...store.trail.map(({ instance, module }) => (instance ? `${instance} (${module})` : module)),
    ];
    const steps = names.map((name, depth) =>
      depth === store.trail.length ? html("b", {}, name) : button("up", name, () => stepOut(depth)),
    );
    element.replaceChildren(...steps.flatMap((step, depth) => (depth ? ["›", step] : [step])));
  });
  return element;
}

/**
 * The first fault of the text, or else the last step of the run, or that all is well.
 * @type {(text: TextPane, live: LivePlayback) => HTMLElement}
 */
function statusLine(text, live) {
  const element = html("p", { class: "status" });
  element.addEventListener("click", () => {
    const { path, place } = store.check?.problem ?? {};
    if (path) reveal(path);
    else if (place) text.goTo(place.line, place.column);
  });
  let shown = "";
  follow(["check", "document", "picture", "runs"], () => {
    const { problem, processes = 0, warnings = [], revision } = store.check ?? {};
    const handled = activeRun()?.status === "paused" ? (store.picture?.handled ?? []) : [];
    const at = problem?.path?.lastIndexOf("processes") ?? -1;
    const process = at < 0 ? undefined : problem?.path?.[at + 1];
    const line = process
      ? `\`${process}\`: `
      : problem?.place
        ? `Line ${problem.place.line}: `
        : "";
    const events = handled.map(([node, what]) => `\`${live.tree?.items[node].name}\` ${what}`);
    const ready = `${formatNumber(processes)} ${processes === 1 ? "process" : "processes"}, ready to run.`;
    const [tone, words] =
      !store.check || !store.document.text.trim()
        ? ["", ""]
        : problem
          ? ["bad", line + describe(problem)]
          : events.length
            ? ["", events.join("  ·  ")]
            : [warnings.length ? "doubtful" : "good", warnings.join(" ") || ready];
    element.setAttribute("aria-busy", revision !== store.document.revision);
    if (shown === tone + words) return;
    shown = tone + words;
    element.className = `status ${tone}`;
    element.title = [words, ...(problem?.notes ?? [])].join("\n");
    element.replaceChildren(...prose(words));
  });
  return element;
}

/** The report's diagram, with every array and module unfolded on request. */
class Overview {
  element = html("div", { class: "overview", hidden: "" });
  /** @type {Diagram | undefined} */
  diagram;
  /** @type {unknown} */
  outline;
  /** By name, whether a group was open in the last diagram. @type {Map<string, boolean>} */
  opened = new Map();

  /** @param {LivePlayback} live */
  constructor(live) {
    this.live = live;
    live.listeners.push(() => this.outline === store.runOutline && this.diagram?.update());
    follow(["outline", "runOutline", "runs"], () => this.draw());
  }

  draw() {
    const isOfRun = activeRun() || store.runs.at(-1)?.pending?.length === 0;
    const outline = this.element.hidden
      ? undefined
      : ((isOfRun ? store.runOutline : null) ?? store.outline);
    if (outline === this.outline) return;
    this.outline = outline;
    // The diagram would otherwise be among the listeners for ever.
    const playback = Object.assign(Object.create(this.live), { listeners: [] });
    for (const { name, open } of this.diagram?.tree.items ?? []) this.opened.set(name, open);
    const tree = outline ? new Tree(outline) : undefined;
    for (const item of tree?.items ?? []) {
      item.open = item.children.length > 0 && (this.opened.get(item.name) ?? item.open);
    }
    this.diagram = tree && new Diagram(tree, playback);
    this.element.replaceChildren(
      this.diagram?.element ??
        html("p", { class: "note" }, "The topology has a fault, so it cannot be unfolded."),
    );
  }
}

/** @type {(canvas: Canvas, text: TextPane, live: LivePlayback) => HTMLElement} */
export function stage(canvas, text, live) {
  const overview = new Overview(live);
  const shown = () => overview.diagram ?? canvas;
  const tidying = button(
    "tidy",
    "Tidy",
    () => tidy().then(() => canvas.fit()),
    "Arrange all, and write the positions",
  );
  const opening = button("open-all", "Open all", () =>
    overview.diagram?.setOpen(overview.diagram.tree.items, true),
  );
  const unfolding = button(
    "unfold",
    "Unfold",
    () => unfold(overview.element.hidden),
    "Show the members of arrays and modules",
  );
  /** @param {boolean} isOn */
  function unfold(isOn) {
    overview.element.hidden = opening.hidden = !isOn;
    tidying.hidden = isOn;
    unfolding.setAttribute("aria-pressed", String(isOn));
    overview.draw();
  }
  unfold(false);
  const help = helpDialog();
  const tools = html(
    "div",
    { class: "cluster" },
    opening,
    tidying,
    unfolding,
    button("zoom-out", "−", () => shown().magnify(1 / 1.3), "Zoom out"),
    button("zoom-in", "+", () => shown().magnify(1.3), "Zoom in"),
    button("fit", "Fit", () => shown().fit(), "Fit (F)"),
    button("help", "?", () => help.showModal(), "The mouse and the keys"),
  );
  const drawing = html(
    "div",
    { class: "drawing" },
    canvas.element,
    welcome(),
    overview.element,
    toasts,
  );
  follow(["document"], () => drawing.classList.toggle("stale", !store.document.tree));
  let hasResults = store.runs.length > 0;
  new ResizeObserver(() => {
    if (hasResults === store.runs.length > 0) canvas.keepInSight();
    else canvas.fit();
    hasResults = store.runs.length > 0;
  }).observe(drawing);
  let basis = { trail: store.trail, names: new Set() };
  follow(["level"], () => {
    const names = new Set(store.level.blocks.map(({ name }) => name));
    const added = [...names].filter((name) => !basis.names.has(name));
    if (basis.trail !== store.trail || added.length > 1) canvas.fit();
    else if (document.activeElement === text.input) canvas.keepInSight();
    basis = { trail: store.trail, names };
  });
  requestAnimationFrame(() => canvas.fit());
  const bar = html("div", { class: "bar" }, breadcrumbs(), tools);
  return html("section", { class: "stage" }, bar, drawing, statusLine(text, live), help);
}
