// The report of a comparison: the engines side by side.

/**
 * @param {CompareData} data
 * @returns {View}
 */
function compareView({ agree, runs }) {
  const keys = Object.keys(EFFORTS).filter((key) => key !== "events");
  const row = ({ result, run }) => [
    run.engine,
    run.workers,
    run.threads,
    run.run_seconds,
    run.run_seconds ? runs[0].run.run_seconds / run.run_seconds : null,
    result.events,
    ...keys.map((key) => run[key]),
    shorten(result.digest, 13),
  ];
  const efforts = keys.map((key) => EFFORTS[key]);
  const headings = [
    "engine",
    "workers",
    "threads",
    "time (s)",
    "speed-up",
    "events",
    ...efforts,
    "digest",
  ];
  const bars = (title, key) =>
    barFigure(
      title,
      runs.map(({ run }) => [run.engine, run[key]]),
    );
  const used = keys.filter((key) => runs.some(({ run }) => run[key]));
  const charts = [bars("time (s)", "run_seconds"), ...used.map((key) => bars(EFFORTS[key], key))];
  const summary = facts([
    ["results", agree ? "agree" : "differ"],
    ["engines", formatNumber(runs.length)],
  ]);
  const lead = "One run on each engine. The speed-up is over the first.";
  const gallery = html("div", { class: "gallery" }, ...charts);
  return {
    summary,
    sections: [section("engines", "Engines", lead, table(headings, runs.map(row)), gallery)],
  };
}
