// Builds elements. Text only ever enters the page as text nodes, so names cannot become markup.

/** @typedef {Record<string, string | number | ((event: any) => void)>} Attributes */
/** @typedef {Node | string | null} Child */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes A function listens to the event of that name.
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, String(value));
  }
  for (const child of children) if (child !== null) element.append(child);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => any} */
const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: Child[]) => any} */
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS(d3.namespaces.svg, tag), attributes, children);

/** @type {(id: string, title: string, lead: string, ...children: Child[]) => HTMLElement} */
const section = (id, title, lead, ...children) =>
  html("section", { id }, html("h2", {}, title), html("p", { class: "lead" }, lead), ...children);

/** @type {(id: string, label: string, click: () => void, title?: string) => HTMLButtonElement} */
const button = (id, label, click, title = label) =>
  html("button", { type: "button", "data-action": id, title, "aria-label": title, click }, label);

/**
 * @param {[label: string, value: string][]} pairs
 * @returns {HTMLElement}
 */
function facts(pairs) {
  const fact = ([label, value]) => html("div", {}, html("dt", {}, label), html("dd", {}, value));
  return html("dl", { class: "facts" }, ...pairs.map(fact));
}

/**
 * Numbers are rounded, and keep their exact value as a tooltip.
 * @param {string[]} headings
 * @param {(string | number | null | undefined)[][]} rows
 * @returns {HTMLElement}
 */
function table(headings, rows) {
  const align = headings.map((_, column) =>
    rows.some((row) => typeof row[column] === "string") ? "text" : "number",
  );
  const heading = (text, column) => html("th", { class: align[column], scope: "col" }, text);
  const cell = (value, column) =>
    typeof value === "number"
      ? html("td", { class: "number", title: value }, formatNumber(value))
      : html("td", { class: align[column] }, value === null ? "–" : (value ?? ""));
  const head = html("thead", {}, html("tr", {}, ...headings.map(heading)));
  const body = html("tbody", {}, ...rows.map((row) => html("tr", {}, ...row.map(cell))));
  return html("div", { class: "scroll" }, html("table", {}, head, body));
}

/**
 * Draws the first few of many items, with a filter and a button for more.
 * @template T
 * @param {T[]} items
 * @param {number} few
 * @param {(item: T) => string} nameOf
 * @param {(items: T[]) => Element} draw
 * @returns {HTMLElement}
 */
function browser(items, few, nameOf, draw) {
  if (items.length <= few) return html("div", {}, draw(items));
  let limit = few;
  const content = html("div");
  const count = html("span", { class: "note" });
  const more = button("more", "Show more", () => refresh(limit * 2));
  const label = "Filter by name";
  const filter = html("input", { type: "search", placeholder: label, "aria-label": label });
  filter.addEventListener("input", () => refresh(few));
  /** @param {number} most */
  function refresh(most) {
    limit = most;
    const words = filter.value.toLowerCase().split(/\s+/);
    const found = items.filter((item) =>
      words.every((w) => nameOf(item).toLowerCase().includes(w)),
    );
    content.replaceChildren(found.length ? draw(found.slice(0, limit)) : "");
    count.textContent = `${Math.min(limit, found.length)} of ${formatNumber(found.length)}`;
    more.hidden = found.length <= limit;
  }
  refresh(few);
  return html("div", {}, html("div", { class: "tools" }, filter, count, more), content);
}

/**
 * A button that saves a drawing as a file that stands alone.
 * @param {string} name
 * @param {() => SVGElement} drawing
 * @returns {HTMLButtonElement}
 */
function saveButton(name, drawing) {
  const save = () => {
    const copy = drawing().cloneNode(true);
    copy.appendChild(svg("style", {}, document.getElementById("style").textContent));
    const file = new Blob([new XMLSerializer().serializeToString(copy)], { type: "image/svg+xml" });
    download(file, `${name}.svg`);
  };
  return button("save", "SVG", save, "Save as SVG");
}

/** @type {(file: Blob, name: string) => void} */
function download(file, name) {
  const href = URL.createObjectURL(file);
  html("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}
