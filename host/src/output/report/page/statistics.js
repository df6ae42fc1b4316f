// A run's statistics: levels over time, histograms of tallies, and the table.

/**
 * The figures that any of the statistics has, with the quantiles in ascending order.
 * @type {(statistics: Statistic[]) => string[]}
 */
function figureNames(statistics) {
  const names = new Set(statistics.flatMap(({ figures }) => Object.keys(figures)));
  const quantiles = d3.sort(
    [...names].filter((name) => /^p\d/.test(name)),
    (name) => Number(name.slice(1)),
  );
  const all = ["count", "mean", "stddev", "min", ...quantiles, "max", "last"];
  return all.filter((name) => names.has(name));
}

/** @type {(data: RunData) => ?HTMLElement} */
function levelsSection({ levels, warmup, suggestion, end }) {
  if (!levels.length) return null;
  const suggested = suggestion && suggestion.seconds > warmup ? suggestion.seconds : null;
  const lead =
    "Over the whole run: the mean of each short span of time, and in a lighter shade its range." +
    (warmup ? " The warm-up is grey." : "") +
    (suggested ? " The dashed line marks the suggested warm-up." : "");
  const moves = ({ spans }) => spans.some(([, min, max]) => min !== max || min !== spans[0][1]);
  const draw = (series) => levelChart(series, warmup, suggested, end);
  return section(
    "levels",
    "Levels",
    lead,
    gallery(
      d3.sort(levels, (it) => !moves(it)),
      draw,
    ),
  );
}

/** @type {(series: Series, warmup: number, suggested: ?number, end: number) => SVGElement} */
function levelChart({ stat, unit, from, width, spans }, warmup, suggested, end) {
  const { name, seconds } = timeUnit(end);
  const steps = [...spans, spans.at(-1)];
  const x = (_, index) => Math.min(from + index * width, end) / seconds;
  const curve = "step-after";
  const warming = warmup > from ? [Math.min(warmup, end) / seconds] : [];
  const domain = [
    Math.min(
      0,
      d3.min(spans, (it) => it[1]),
    ),
    Math.max(
      0,
      d3.max(spans, (it) => it[2]),
    ) || 1,
  ];
  return chart({
    x: { label: withUnit("time", name) },
    y: { label: withUnit(stat, unit), domain, nice: 5 },
    marks: [
      Plot.rect(warming, { x1: from / seconds, x2: (until) => until, fill: "#e8eaee" }),
      Plot.areaY(steps, { x, y1: "1", y2: "2", curve, fill: BLUE, fillOpacity: 0.16 }),
      Plot.lineY(steps, { x, y: "0", curve, stroke: BLUE, strokeWidth: 1.1 }),
      Plot.ruleX(suggested ? [suggested / seconds] : [], { stroke: ORANGE, strokeDasharray: "4 3" }),
    ],
  });
}

/** @type {(data: RunData) => ?HTMLElement} */
function histogramsSection({ statistics, nodes }) {
  const tallies = statistics.filter(({ histogram }) => histogram);
  if (!tallies.length) return null;
  const lead = "Each tally up to its 99.9th percentile. The line marks the mean.";
  const ranks = new Map(nodes.map(({ name }, rank) => [name, rank]));
  const varied = d3.sort(
    tallies,
    ({ figures }) => figures.min === figures.max,
    ({ process }) => ranks.get(process) ?? -1,
  );
  return section("histograms", "Histograms", lead, gallery(varied, histogramChart));
}

/** @type {(statistic: Statistic) => SVGElement} */
function histogramChart({ stat, figures, histogram: { low, high, counts } }) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const { name, seconds } = scaleFor(figures.unit, [size]);
  const mean = figures.mean / seconds;
  // Equal values get one narrow bar, with room on both sides.
  const room = high > low ? 0 : size / seconds / 2 || 1;
  const domain = [low / seconds - room, high / seconds + room];
  const edges = room ? [low / seconds - room / 40, low / seconds + room / 40] : domain;
  const bins = room ? [d3.sum(counts)] : counts;
  const edge = d3.scaleLinear([0, bins.length], edges);
  const marked = mean <= domain[1] ? [mean] : [];
  const text = () => `mean ${formatNumber(mean)}${name ? ` ${name}` : ""}`;
  return chart({
    x: { label: withUnit(stat, name), domain },
    y: { label: "share", tickFormat: d3.format("~%"), nice: 5 },
    marks: [
      Plot.rectY(bins, {
        x1: (_, index) => edge(index),
        x2: (_, index) => edge(index + 1),
        y: (count) => count / figures.count,
        fill: BLUE,
        fillOpacity: 0.8,
        insetRight: 1,
      }),
      Plot.ruleX(marked, { stroke: ORANGE, strokeWidth: 1.5 }),
      Plot.text(marked, { x: (at) => at, text, frameAnchor: "top", dy: -14, fill: ORANGE }),
    ],
  });
}

/** @type {(statistics: Statistic[], columns: string[]) => HTMLElement} */
function statisticsTable(statistics, columns) {
  const row = ({ process, stat, figures }) => [
    process,
    withUnit(stat, figures.unit),
    ...columns.map((name) => figures[name]),
  ];
  return table(["process", "statistic", ...columns], statistics.map(row));
}

/** @type {(data: RunData) => ?HTMLElement} */
function statisticsSection({ statistics, warmup, suggestion }) {
  if (!statistics.length) return null;
  const columns = figureNames(statistics);
  const draw = (shown) => statisticsTable(shown, columns);
  const since = warmup ? `Since the warm-up of ${formatTime(warmup)}. ` : "";
  const advice = suggestion ? `As to a warm-up, ${suggestion.sentence}. ` : "";
  const lead = `${since}${advice}Point at a figure for all its digits.`;
  const rows = browser(statistics, 40, ({ process, stat }) => `${process} ${stat}`, draw);
  return section("statistics", "Statistics", lead, rows);
}
