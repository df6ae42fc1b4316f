// Reads the page's data and puts its view together.

/** @typedef {{summary: HTMLElement, sections: ?HTMLElement[]}} View */

/** @param {Page} page */
function showPage({ kind, title, version, omitted, data }) {
  const { summary, sections } = { run: runView, sweep: sweepView, compare: compareView }[kind](
    data,
  );
  if (omitted.length) {
    const list = html("ul", {}, ...omitted.map((sentence) => html("li", {}, sentence)));
    sections.push(section("omitted", "Left out", "What this report does not show.", list));
  }
  const present = sections.filter((it) => it);
  const links = present.map((it) => html("a", { href: `#${it.id}` }, it.firstChild.textContent));
  document.title = `${title} · Parsimony`;
  document.body.append(
    html("header", {}, html("h1", {}, title), html("nav", {}, ...links)),
    html("main", {}, summary, ...present),
    html("footer", {}, `Made by Parsimony ${version}`),
  );
}

showPage(JSON.parse(document.getElementById("data").textContent));
