// What all charts share. The colours are Okabe and Ito's, which the colour-blind can tell apart.

const INK = "#1c2430";
const BLUE = "#0072b2";
const ORANGE = "#d55e00";
const PALETTE = [BLUE, ORANGE, "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a6a00", "#5d3a9b"];

/** The width of the page's column, in the units of a drawing. */
const WIDE = 1080;

/**
 * @param {Record<string, any>} options For `Plot.plot`.
 * @returns {SVGElement}
 */
function chart({ x, y, ...options }) {
  return Plot.plot({
    width: 346,
    height: 210,
    marginLeft: 46,
    marginRight: 16,
    marginTop: 26,
    marginBottom: 38,
    style: { fontSize: "11px", color: INK },
    x: { labelAnchor: "center", labelArrow: "none", line: true, tickSpacing: 60, ...x },
    y: { labelArrow: "none", grid: true, tickSize: 0, ticks: 5, ...y },
    ...options,
  });
}

/**
 * @param {string} subject
 * @param {string} detail
 * @param {SVGElement} drawing
 * @returns {HTMLElement}
 */
function figure(subject, detail, drawing) {
  const title = html("span", {}, html("b", {}, subject), " ", detail);
  const save = saveButton(`${subject} ${detail}`.trim(), () => drawing);
  return html("figure", {}, html("figcaption", {}, title, save), drawing);
}

/**
 * A chart for each statistic, a few at a time.
 * @template {{process: string, stat: string}} T
 * @param {T[]} items
 * @param {(item: T) => SVGElement} draw
 * @returns {HTMLElement}
 */
function gallery(items, draw) {
  const one = (item) => figure(item.process, item.stat, draw(item));
  const all = (shown) => html("div", { class: "gallery" }, ...shown.map(one));
  return browser(items, 12, (item) => `${item.process} ${item.stat}`, all);
}

/**
 * A bar for each of some names, with its value beside it.
 * @param {string} title
 * @param {[name: string, value: number][]} bars
 * @returns {HTMLElement}
 */
function barFigure(title, bars) {
  const place = { y: (_, index) => index, x: ([, value]) => value };
  const text = ([, value]) => formatNumber(value);
  const drawing = chart({
    height: 22 * bars.length + 12,
    marginTop: 6,
    marginBottom: 6,
    marginLeft: 104,
    marginRight: 70,
    x: { axis: null, domain: [0, d3.max(bars, place.x) || 1] },
    y: { type: "band", label: null, grid: false, ticks: undefined, tickFormat: (i) => bars[i][0] },
    marks: [
      Plot.barX(bars, { ...place, fill: BLUE }),
      Plot.text(bars, { ...place, text, textAnchor: "start", dx: 5 }),
    ],
  });
  return figure(title, "", drawing);
}

/**
 * @param {[label: string, colour: string][]} entries
 * @returns {HTMLElement}
 */
function legend(entries) {
  const entry = ([label, colour]) =>
    html("span", {}, html("i", { style: `background: ${colour}` }), shorten(label, 60));
  return html("div", { class: "legend" }, ...entries.map(entry));
}
