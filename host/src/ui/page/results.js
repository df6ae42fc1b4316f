// @ts-check
// The panel under the diagram: plots, statistics, the log, and the runs with their commands.

import { attempt, prose, say } from "./notices.js";
import { Plots, colourOf, nameOf } from "./plots.js";
import { ask, change } from "./server.js";
import { activeRun, follow, selectedBlocks, store } from "./store.js";

/** @import {Run} from "./types.js" */

const TABS = ["Plots", "Statistics", "Histograms", "Log", "Commands"];
/** The least milliseconds between two drawings, and how many times as long as the last one took. */
const PAUSE = 250;
const SHARE = 8;
const MOST_ROWS = 100;
const MOST_HISTOGRAMS = 6;
/** So many of the runs before the latest are laid over it, unless the user chooses. */
const OVERLAID = 2;

/** @type {(text: string) => HTMLElement} */
const note = (text) => html("p", { class: "note" }, ...prose(text));

/** @type {(run: Run) => string} */
const commandsOf = ({ commands }) =>
  commands.endsWith("--end ") ? commands + (store.reached ?? "0s") : commands;

export class Results {
  tab = TABS[0];
  plots = new Plots();
  /** The runs that the user has switched on or off. @type {Map<number, boolean>} */
  choices = new Map();
  body = html("div", { class: "body", role: "tabpanel" });
  overlays = html("div", { class: "overlays" });
  filter = html("input", { type: "search", placeholder: "Filter", "aria-label": "Filter by name" });
  exporter = button(
    "export",
    "Export report",
    () => attempt(this.export()),
    "Save this run's report as HTML",
  );
  isDrawing = false;
  isDue = false;

  constructor() {
    this.tabs = TABS.map((name) => {
      const click = () => {
        this.tab = name;
        this.refresh();
      };
      return html("button", { role: "tab", "data-tab": name, click }, name);
    });
    const tabs = html("div", { role: "tablist" }, ...this.tabs);
    const bar = html("div", { class: "bar" }, tabs, this.overlays, this.filter, this.exporter);
    this.element = html("section", { class: "results", "aria-label": "Results" }, bar, this.body);
    this.filter.addEventListener("input", () => this.refresh());
    new ResizeObserver(() => this.refresh()).observe(this.element);
    follow(["runs"], () => this.showOverlays());
    follow(["runs", "picture", "statistics", "log", "selection"], () => this.refresh());
  }

  /** Draws at a rate that leaves the machine to the run. */
  async refresh() {
    for (const tab of this.tabs) tab.setAttribute("aria-selected", tab.dataset.tab === this.tab);
    this.isDue = true;
    if (this.isDrawing) return;
    this.isDrawing = true;
    while (this.isDue && store.runs.length) {
      this.isDue = false;
      const began = performance.now();
      const content = await this.draw().catch((/** @type {Error} */ error) => note(error.message));
      // Text that stays the same stays selected.
      if (this.tab === "Plots" || content.textContent !== this.body.textContent)
        this.body.replaceChildren(content);
      const isRunning = activeRun()?.status === "running";
      const pause = isRunning ? Math.max(PAUSE, SHARE * (performance.now() - began)) : 0;
      await new Promise((done) => setTimeout(() => requestAnimationFrame(done), pause));
    }
    this.isDrawing = false;
  }

  /** @returns {Promise<HTMLElement>} */
  async draw() {
    if (this.tab === "Commands") return html("div", {}, ...[...store.runs].reverse().map(drawRun));
    if (this.tab === "Log") return this.drawLog();
    const live = store.picture?.statistics ?? [];
    const all = this.tab === "Plots" ? live : (store.statistics ?? live);
    const shown = all.filter(
      (it) => this.matches(nameOf(it)) && (this.filter.value || isSelected(it)),
    );
    if (!shown.length)
      return note(
        all.length ? "No statistic of this selection has moved." : "Nothing has been recorded yet.",
      );
    if (this.tab === "Plots")
      return this.plots.draw(shown, this.overlaid(), this.body.clientWidth - 28);
    if (this.tab === "Histograms") {
      const tallies = shown.filter(({ histogram }) => histogram).slice(0, MOST_HISTOGRAMS);
      return tallies.length
        ? gallery(tallies, histogramChart)
        : note("A large array has histograms once the run is over.");
    }
    const more =
      shown.length > MOST_ROWS
        ? note(`The first ${MOST_ROWS} of ${formatNumber(shown.length)}; filter for others.`)
        : null;
    return html("div", {}, statisticsTable(shown.slice(0, MOST_ROWS), figureNames(shown)), more);
  }

  /** @param {string} text */
  matches(text) {
    const words = String(this.filter.value).toLowerCase().split(/\s+/);
    return words.every((word) => text.toLowerCase().includes(word));
  }

  drawLog() {
    const warnings = store.runs.at(-1)?.warnings ?? [];
    const lines = (store.log ?? []).filter(([, process, text]) =>
      this.matches(`${process} ${text}`),
    );
    const left = store.picture?.linesLeftOut;
    return html(
      "div",
      {},
      ...warnings.map((text) => html("p", { class: "caution" }, ...prose(text))),
      left
        ? note(
            `${formatNumber(left)} lines came too fast to be shown; the commands print them all.`,
          )
        : null,
      lines.length
        ? table(["time (s)", "process", "line"], lines.slice(-MOST_ROWS).reverse())
        : note("No model has logged a line."),
    );
  }

  /** The runs to plot, the latest last. */
  overlaid() {
    const { runs } = store;
    const isUsual = (/** @type {number} */ at) => at >= runs.length - 1 - OVERLAID;
    return runs.filter(
      (run, at) => at === runs.length - 1 || (this.choices.get(run.number) ?? isUsual(at)),
    );
  }

  showOverlays() {
    this.element.hidden = !store.runs.length;
    const warnings = store.runs.at(-1)?.warnings.length;
    this.tabs[TABS.indexOf("Log")].dataset.count = warnings || "";
    const shown = this.overlaid();
    const boxes = store.runs.map((run) => {
      const box = html("input", { type: "checkbox", style: `accent-color: ${colourOf(run)}` });
      Object.assign(box, { checked: shown.includes(run), disabled: run === store.runs.at(-1) });
      box.addEventListener("change", () => {
        this.choices.set(run.number, box.checked);
        this.refresh();
      });
      const attributes = {
        title: run.differences?.join("\n") ?? "",
        style: `color: ${colourOf(run)}`,
      };
      return html("label", attributes, box, `Run ${run.number}`);
    });
    this.overlays.replaceChildren(...(boxes.length > 1 ? boxes : []));
  }

  async export() {
    const run = store.runs.at(-1);
    const stem = store.document.name.replace(/^.*\/|\.toml$/g, "");
    Object.assign(this.exporter, { disabled: true, textContent: "Repeating the run…" });
    try {
      download(
        new Blob([await ask("export")], { type: "text/html" }),
        `${stem}.run${run?.number}.html`,
      );
    } finally {
      Object.assign(this.exporter, { disabled: false, textContent: "Export report" });
    }
  }
}

/**
 * Whether a statistic is of a selected block or of something in it, or no block is selected.
 * @param {Statistic} statistic
 */
function isSelected({ process }) {
  const { prefix } = store.level;
  const starred = prefix.replace(/\[\d+\]/g, "[*]");
  const starts = selectedBlocks().flatMap(({ name }) => [prefix + name, starred + name]);
  return (
    !starts.length ||
    starts.some((it) => process.startsWith(it) && /^($|[[/])/.test(process.slice(it.length)))
  );
}

/** @type {(run: Run) => HTMLElement} */
function drawRun(run) {
  const { number, status, result, differences } = run;
  const copy = () =>
    attempt(navigator.clipboard.writeText(commandsOf(run)).then(() => say("Copied.")));
  const forget = () => attempt(change(() => ({ forget: { run: number } })));
  const account = result
    ? [
        `${formatNumber(result.events)} events on ${result.run.engine} · digest `,
        html("code", { class: "digest" }, result.digest),
      ]
    : [status];
  const heading = html(
    "div",
    { class: "heading" },
    html("b", { style: `color: ${colourOf(run)}` }, `Run ${number}`),
    html("span", {}, ...account),
    button("copy-commands", "Copy", copy),
    run === store.runs.at(-1) ? null : button("forget", "Forget", forget),
  );
  const differing = differences?.length
    ? note(`Unlike the run before, it starts with \`${differences.join("`, `")}\`.`)
    : null;
  return html("article", { class: "run" }, heading, differing, html("pre", {}, commandsOf(run)));
}
