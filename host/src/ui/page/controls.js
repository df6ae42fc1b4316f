// @ts-check
// The bar at the top: the file, its history, and the controls of a run.

import { redo, save, undo } from "./actions.js";
import { attempt, describe, say } from "./notices.js";
import { icon } from "./palette.js";
import { change } from "./server.js";
import { activeRun, follow, store } from "./store.js";

/** @import {Change, Order} from "./types.js" */

/** Simulated seconds in a second. */
const PACES = [
  1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 3, 10, 60, 180, 600, 3600, 10800, 86400,
  864000,
];
/** Unless the user chooses a pace, a run takes about so many seconds. */
const USUAL_SECONDS = 60;

const ICONS = {
  play: "M7 4l13 8-13 8z",
  pause: "M6 5h4v14H6zM14 5h4v14h-4z",
  step: "M5 5l10 7-10 7zM19 5v14",
  stop: "M6 6h12v12H6z",
  again: "M20 12a8 8 0 1 1-3-6.2M18 2v4.5h-4.5",
  undo: "M9 5L4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3",
  redo: "M15 5l5 5-5 5M20 10H10a5 5 0 0 0 0 10h3",
};

/** @type {(name: keyof typeof ICONS, title: string, click: () => void) => HTMLButtonElement} */
function iconButton(name, title, click) {
  const element = button(name, "", click, title);
  element.append(icon(ICONS[name]));
  return element;
}

/** @type {(pace: number) => string} */
const paceLabel = (pace) =>
  `${pace === 60 ? "1 min" : pace === 3600 ? "1 h" : pace === 86400 ? "1 d" : formatTime(pace)} a second`;

export class Controls {
  /** @type {HTMLSelectElement} */
  pace = html(
    "select",
    { "aria-label": "Pace", title: "Simulated time in a real second" },
    html("option", { value: "" }, "Full speed"),
    ...[...PACES].reverse().map((value) => html("option", { value }, paceLabel(value))),
  );
  /** @type {HTMLSelectElement} */
  engine = html(
    "select",
    { "aria-label": "Engine", title: "The engine of the next run. All give the same result" },
    html("option", { value: "" }, "The file's engine"),
    ...store.constants.engines.map(({ name, advice }) =>
      html("option", { value: name, title: advice }, name),
    ),
  );
  /** @type {HTMLInputElement} */
  width = html("input", { type: "number", min: 1, max: 256, class: "width", hidden: "" });
  main = html("button", {
    "data-action": "run",
    title: "Run or pause (Space)",
    click: () => this.toggle(),
  });
  stepper = iconButton("step", "Run the next instant's events (.)", () => this.proceed("step"));
  stopper = iconButton("stop", "Stop, and give the result", () => this.send({ steer: "stop" }));
  restarter = iconButton("again", "Start a new run", () => this.start(this.playing()));
  clock = html("output", { class: "reading", "aria-live": "off" });
  progress = html("div", { class: "progress" });

  constructor() {
    let isChosen = false;
    this.pace.value = "1";
    this.pace.addEventListener("change", () => {
      isChosen = true;
      if (activeRun()?.status === "running") this.send({ steer: this.playing() });
    });
    follow(["check"], () => {
      if (isChosen || store.check?.problem || activeRun()) return;
      const wanted = (store.check?.end ?? USUAL_SECONDS) / USUAL_SECONDS;
      this.pace.value = String(
        d3.least(PACES, (/** @type {number} */ it) => Math.abs(Math.log(it / wanted))) ?? 1,
      );
    });
    this.engine.addEventListener("change", () => {
      const unit =
        store.constants.engines.find(({ name }) => name === this.engine.value)?.unit ?? "";
      Object.assign(this.width, { hidden: !unit, placeholder: unit, ariaLabel: unit });
    });
    follow(["runs"], () => this.showButtons());
    follow(["runs", "picture"], () => this.showClock());
    const { main, stepper, stopper, restarter, pace, engine, width, clock, progress } = this;
    const transport = html("div", { class: "cluster" }, main, stepper, stopper, restarter);
    const settings = html("div", { class: "cluster" }, pace, engine, width);
    this.element = html("header", {}, fileControls(), transport, settings, clock, progress);
  }

  /** @returns {Order} */
  playing() {
    return { play: Number(this.pace.value) || null };
  }

  /** @param {Change} made */
  send(made) {
    return attempt(change(() => made));
  }

  /** @param {Order} order */
  start(order) {
    const { check, document } = store;
    if (check?.problem && check.revision === document.revision) {
      return say(`It cannot run yet: ${describe(check.problem)}`, true);
    }
    const width = this.width.hidden ? null : Math.round(this.width.valueAsNumber) || null;
    this.send({ start: { engine: { name: this.engine.value || null, width }, order } });
  }

  /**
   * Goes on with the run, with the text as it is now, or else starts one.
   * @type {(order: Order, rebuilt?: boolean) => void}
   */
  proceed(order, rebuilt = false) {
    const run = activeRun();
    if (!run || (run.pending === null && order !== "step")) this.start(order);
    else if (run.status === "loading" || run.pending === null) this.send({ steer: order });
    else this.send({ continue: { order, rebuilt } });
  }

  toggle() {
    if (isMoving()) this.send({ steer: "pause" });
    else this.proceed(this.playing());
  }

  showButtons() {
    const run = activeRun();
    const label = isMoving() ? "Pause" : !run ? "Run" : run.pending === null ? "New run" : "Go on";
    if (this.main.textContent !== label) {
      this.main.replaceChildren(icon(isMoving() ? ICONS.pause : ICONS.play), label);
    }
    this.main.disabled = this.stepper.disabled = run?.status === "stopping";
    this.stopper.disabled = this.restarter.disabled = !run;
  }

  showClock() {
    const [run, { picture }] = [store.runs.at(-1), store];
    const end = store.check?.end;
    const stop = STOPS[/** @type {keyof typeof STOPS} */ (run?.result?.stop)];
    const status = run?.status === "ended" && stop === STOPS.interrupted ? "stopped" : run?.status;
    this.clock.dataset.status = status ?? "";
    this.clock.replaceChildren(
      html("b", {}, picture ? formatTime(picture.time) : ""),
      picture
        ? `${formatNumber(picture.events)} ${picture.events === 1 ? "event" : "events"} · `
        : "",
      status ?? "",
    );
    this.progress.style.width = `${picture && end && activeRun() ? Math.min(100, (100 * picture.time) / end) : 0}%`;
  }
}

const isMoving = () => ["running", "loading"].includes(activeRun()?.status ?? "");

/** @returns {HTMLElement} */
function fileControls() {
  const [title, state] = [html("h1"), html("span", { class: "state" })];
  const undoing = iconButton("undo", "Undo (Ctrl+Z)", undo);
  const redoing = iconButton("redo", "Redo (Ctrl+Shift+Z)", redo);
  const saving = button("save-file", "Save", () => save(), "Save (Ctrl+S)");
  follow(["document"], () => {
    const { name, canUndo, canRedo, isUnsaved, isNew, disk } = store.document;
    const isDue = isUnsaved || disk === "removed";
    title.textContent = name.split("/").at(-1);
    title.title = name;
    state.textContent = isDue ? "unsaved" : isNew ? "new" : "saved";
    state.classList.toggle("due", isDue);
    document.title = `${isDue ? "• " : ""}${title.textContent} · Parsimony`;
    undoing.disabled = !canUndo;
    redoing.disabled = !canRedo;
    saving.disabled = !isDue;
  });
  const brand = html("span", { class: "brand" }, "Parsimony");
  return html("div", { class: "cluster file" }, brand, title, state, undoing, redoing, saving);
}
