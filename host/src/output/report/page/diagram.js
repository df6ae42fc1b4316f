// Draws the topology, and shows on it the states, queues and messages of the playback.

/** More messages than this would slow the animation and hide the processes. */
const MOST_MESSAGES = 400;
const TALLEST = 680;

class Diagram {
  /**
   * @param {Tree} tree
   * @param {Playback} playback
   */
  constructor(tree, playback) {
    this.tree = tree;
    this.playback = playback;
    this.scene = svg("g");
    const head = svg("path", { d: "M0,0L10,4L0,8z", class: "arrow" });
    const size = { markerWidth: 10, markerHeight: 8, markerUnits: "userSpaceOnUse" };
    const place = { refX: 10, refY: 4, orient: "auto-start-reverse" };
    const arrow = svg("marker", { id: "arrow", ...size, ...place }, head);
    this.element = svg("svg", { class: "diagram" }, svg("defs", {}, arrow), this.scene);
    // A plain wheel must go on scrolling the page.
    const wanted = (event) => (event.type === "wheel" ? event.ctrlKey : event.type !== "dblclick");
    this.zoom = d3.zoom().scaleExtent([0.5, 200]).filter(wanted);
    this.zoom.on("zoom", ({ transform }) => this.scene.setAttribute("transform", transform));
    d3.select(this.element).call(this.zoom);
    this.draw();
    playback.listeners.push(() => this.update());
  }

  /** @param {number} factor */
  magnify(factor) {
    d3.select(this.element).call(this.zoom.scaleBy, factor);
  }

  fit() {
    d3.select(this.element).call(this.zoom.transform, d3.zoomIdentity);
  }

  /** @type {(groups: Item[], open: boolean) => void} */
  setOpen(groups, open) {
    for (const group of groups) group.open = open && group.children.length > 0;
    this.draw();
    this.fit();
  }

  draw() {
    const { root, items } = this.tree;
    const links = this.tree.links();
    layOut(root, links);
    const scale = Math.min(1.25, WIDE / root.width, TALLEST / root.height);
    const [width, height] = [WIDE / scale, Math.max(root.height, 140 / scale)];
    const corner = [(root.width - width) / 2, (root.height - height) / 2];
    this.element.setAttribute("viewBox", [...corner, width, height].join(" "));
    this.radius = Math.max(4, 3 / scale) + (items.some(isDot) ? 0 : 1.5);

    this.standIns = items.map(({ id }) => this.tree.visible(id));
    const frames = items.filter((item) => item.open && this.standIns[item.id] === item);
    const members = d3.group(
      items.filter((item) => !item.children.length),
      ({ id }) => this.standIns[id],
    );
    const toggle = (item) => () => this.setOpen([item], !item.open);
    this.boxes = [...members].map(([item, inside]) => new Box(item, inside, toggle(item)));
    /** @type {Map<string, SVGPathElement>} */
    this.paths = new Map(links.map((link) => [`${link.from.id} ${link.to.id}`, drawLink(link)]));
    this.messages = svg("g");
    const layer = (elements) => fill(svg("g"), {}, [...elements]);
    this.scene.replaceChildren(
      layer(frames.map((item) => drawFrame(item, toggle(item)))),
      layer(this.paths.values()),
      layer(this.boxes.map((box) => box.element)),
      this.messages,
    );
    this.update();
  }

  update() {
    const { playback, standIns } = this;
    const handler = playback.stepped ? playback.replay.events[playback.step - 1]?.[1] : undefined;
    for (const box of this.boxes) box.update(playback, box.item === standIns[handler]);
    const moving = playback.messages().filter(({ from, to }) => standIns[from] !== standIns[to]);
    // Thinning by sender keeps the same messages in view from one frame to the next.
    const stride = 2 ** Math.ceil(Math.log2(Math.max(1, moving.length / MOST_MESSAGES)));
    const drawn = moving.filter(({ from, to }) => (from * 31 + to) % stride === 0);
    this.counts = { moving: moving.length, drawn: drawn.length };
    const points = drawn.map((it) => this.locate(standIns[it.from], standIns[it.to], it.progress));
    drawMessages(this.messages, points, this.radius);
  }

  /** @type {(from: Item, to: Item, progress: number) => Point} */
  locate(from, to, progress) {
    const forward = this.paths.get(`${from.id} ${to.id}`);
    const path = forward ?? this.paths.get(`${to.id} ${from.id}`);
    if (!path) return d3.interpolateObject(border(from, to), border(to, from))(progress);
    return path.getPointAtLength(path.getTotalLength() * (forward ? progress : 1 - progress));
  }
}

/** @type {(layer: SVGElement, points: Point[], radius: number) => void} */
function drawMessages(layer, points, radius) {
  d3.select(layer)
    .selectAll("circle")
    .data(points)
    .join("circle")
    .attr("class", "message")
    .attr("r", radius)
    .attr("cx", ({ x }) => x)
    .attr("cy", ({ y }) => y);
}

/**
 * Where a line from an item's centre to a point leaves the item.
 * @type {(item: Item, toward: Point) => Point}
 */
function border({ x, y, width, height }, toward) {
  const [dx, dy] = [toward.x - x, toward.y - y];
  const share = Math.min(width / 2 / Math.abs(dx), height / 2 / Math.abs(dy), 1);
  return { x: x + dx * share, y: y + dy * share };
}

/** @type {(link: Link) => SVGPathElement} */
function drawLink({ from, to, twoWay, labels, bends }) {
  let points = [border(from, bends[0] ?? to), ...bends, border(to, bends.at(-1) ?? from)];
  if (from === to) {
    const [x, y] = [from.x, from.y - from.height / 2];
    const size = Math.min(from.width / 3, 22);
    points = d3
      .zip([1, 1, -1, -1], [0, 1, 1, 0])
      .map(([a, b]) => ({ x: x + a * size, y: y - b * size }));
  }
  const d = d3
    .line(
      ({ x }) => x,
      ({ y }) => y,
    )
    .curve(d3.curveBasis)(points);
  // Two arrowheads on every link of a network would only add clutter.
  const heads = twoWay ? {} : { "marker-end": "url(#arrow)" };
  const title = svg("title", {}, [...labels].slice(0, 8).join("\n"));
  return svg("path", { class: "link", d, ...heads }, title);
}

/** @type {(item: Item, toggle: () => void) => SVGElement} */
function drawFrame(item, toggle) {
  const { width, height } = item;
  return svg(
    "g",
    { class: "frame", ...placed(item), ...toggling(item, toggle) },
    svg("rect", { width, height, rx: 8 }),
    svg("text", { x: 10, y: 18 }, `− ${groupLabel(item)}`),
  );
}

/** @type {(item: Item) => Attributes} */
const placed = ({ name, x, y, width, height }) => ({
  "data-name": name,
  transform: `translate(${x - width / 2} ${y - height / 2})`,
});

/** @type {(item: Item, toggle: () => void) => Attributes} */
const toggling = ({ open }, toggle) => ({
  role: "button",
  tabindex: 0,
  "aria-expanded": String(open),
  click: toggle,
  keydown: ({ key }) => key === "Enter" && toggle(),
});

/** @type {(item: Item) => string} */
function groupLabel({ kind, label, count, children }) {
  const members = children[0].kind === "process" ? count : children.length;
  const whole = children[0].kind === "process" || children.at(-1).kind !== "rest";
  const size = kind === "array" && whole ? ` ×${formatNumber(members)}` : "";
  return shorten(label, LONGEST_LABEL) + size;
}
