// @ts-check
// Statistics over time, of the latest run with earlier ones laid under it.

import { ask } from "./server.js";
import { activeRun, store } from "./store.js";

/** @import {Curve, Run} from "./types.js" */

/** @typedef {{run: Run, curve: Curve}} Line */

const LEAST_WIDTH = 250;
const GAP = 16;
const HEIGHT = 176;
/** The latest run is blue, and these are for those before it. */
const EARLIER_COLOURS = PALETTE.slice(2);

/** @type {(run: Run) => string} */
export const colourOf = (run) =>
  run.number === store.runs.at(-1)?.number
    ? BLUE
    : EARLIER_COLOURS[(run.number - 1) % EARLIER_COLOURS.length];

/** @type {(statistic: Statistic) => string} */
export const nameOf = ({ process, stat }) => `${process}.${stat}`;

/**
 * Queues come first, then durations, and counts last.
 * @type {(statistic: Statistic) => number}
 */
function rank({ stat, figures }) {
  const usual = stat.includes("queue")
    ? 0
    : { tally: 1, level: 2, counter: 3 }[/** @type {"tally"} */ (figures.kind)];
  return usual + (stat.endsWith("]") ? 4 : 0);
}

/**
 * The axis is lengthened in steps, so that a line has room to grow.
 * @returns {number}
 */
function axisEnd() {
  const time = store.picture?.time || 1e-9;
  if (!activeRun()) return time;
  const step = 4 ** Math.ceil(Math.log2(time) / 2);
  const end = store.check?.end ?? Infinity;
  return end >= time && end < 4 * step ? end : step;
}

/** @type {(statistic: Statistic, lines: Line[], width: number) => HTMLElement} */
function draw({ process, stat, figures }, lines, width) {
  const end = axisEnd();
  const time = timeUnit(end);
  const inSight = lines.map(({ curve }) => curve.spans.filter(([from]) => from < end));
  const values = inSight.flatMap((spans) => spans.map(([, , mean]) => mean));
  const isCount = figures.kind === "counter";
  const unit = isCount
    ? { name: `per ${time.name}`, seconds: 1 / time.seconds }
    : scaleFor(figures.unit, values);
  const marks = lines.map(({ run }, index) => {
    const spans = inSight[index];
    const steps = spans.flatMap(([from, until, mean]) =>
      [from, Math.min(until, end)].map((at) => [at, mean]),
    );
    const points = steps.map(([at, mean]) => [at / time.seconds, mean / unit.seconds]);
    const isLatest = colourOf(run) === BLUE;
    return Plot.line(points, {
      stroke: colourOf(run),
      strokeWidth: isLatest ? 1.4 : 1,
      strokeOpacity: isLatest ? 1 : 0.75,
    });
  });
  const changes = store.runs.at(-1)?.legs.map(({ from }) => from / time.seconds) ?? [];
  const top = Math.max(0, ...values) / unit.seconds || 1;
  const drawing = chart({
    width,
    height: HEIGHT,
    marginTop: 22,
    marginBottom: 34,
    marginLeft: 48,
    x: { label: withUnit("time", time.name), domain: [0, end / time.seconds] },
    y: {
      label: unit.name ?? null,
      domain: [figures.min < 0 ? Math.min(0, ...values) / unit.seconds : 0, top],
      nice: 4,
      ticks: 4,
    },
    marks: [...marks, Plot.ruleX(changes, { stroke: ORANGE, strokeDasharray: "4 3" })],
  });
  const element = figure(process, stat, drawing);
  const means = [...lines].reverse().flatMap(({ run, curve: { mean } }) => {
    const attributes = { style: `color: ${colourOf(run)}`, title: `The mean of run ${run.number}` };
    return mean === null ? [] : [html("b", attributes, formatNumber(mean / unit.seconds))];
  });
  element.append(html("p", { class: "means" }, means.length ? "mean" : "", ...means));
  return element;
}

export class Plots {
  /** The curves of runs that are over, by run and names. @type {Map<string, (Curve | null)[]>} */
  known = new Map();

  /**
   * @param {Statistic[]} statistics
   * @param {Run[]} runs
   * @param {number} room In pixels.
   * @returns {Promise<HTMLElement>}
   */
  async draw(statistics, runs, room) {
    const columns = Math.max(1, Math.floor((room + GAP) / (LEAST_WIDTH + GAP)));
    const shown = [...statistics].sort((a, b) => rank(a) - rank(b)).slice(0, 2 * columns);
    const names = shown.map(nameOf);
    const keys = runs.map(({ number }) => JSON.stringify([number, names]));
    const curves = await Promise.all(
      runs.map(
        ({ number: run }, at) => this.known.get(keys[at]) ?? ask({ curves: { run, names } }),
      ),
    );
    this.known = new Map(keys.slice(0, -1).map((key, at) => [key, curves[at]]));
    const width = (room - GAP * (columns - 1)) / columns;
    const figures = shown.map((statistic, index) => {
      const lines = runs.map((run, at) => ({ run, curve: curves[at]?.[index] }));
      return draw(
        statistic,
        lines.filter(({ curve }) => curve),
        width,
      );
    });
    const style = `grid-template-columns: repeat(${columns}, 1fr); column-gap: ${GAP}px`;
    return html("div", { class: "plots", style }, ...figures);
  }
}
