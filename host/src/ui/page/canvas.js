// @ts-check
// Draws the level that is being edited, in the report's boxes, and the run on top of it.

import { labelOf, place } from "./places.js";
import { gatesAt, lacksWire, wiresAt } from "./ports.js";
import { follow, store } from "./store.js";
import { get, startsWith } from "./toml.js";
import { DIRECTIONS, course, leavesAside, offsetOf, wireLabels } from "./wires.js";

/** @import {LivePlayback} from "./live.js" */
/** @import {Block, Level, Port, Wire} from "./types.js" */

export const MODULE_ICON = "M2 3h20v18H2zM5.5 7h5v4h-5zM13.5 13h5v4h-5zM8 11v4h5.5";
export const PLAIN_ICON = "M4 6h16v12H4zM1 12h3M20 12h3";

export class Canvas {
  wireLayer = svg("g");
  blockLayer = svg("g");
  messageLayer = svg("g");
  /** What a gesture draws while it lasts. */
  sketch = svg("g", { class: "sketch" });
  scene = svg("g", {}, this.wireLayer, this.blockLayer, this.messageLayer, this.sketch);
  /** @type {Map<string, {block: Block, element: SVGElement, box: Box}>} */
  drawn = new Map();
  /** The block that each node of the run is in. @type {Map<number, Block>} */
  homes = new Map();
  /** The first wire from one block to another. @type {Map<string, SVGPathElement>} */
  paths = new Map();
  /** How far the selected blocks are being dragged. */
  offset = { x: 0, y: 0 };

  /** @param {LivePlayback} live */
  constructor(live) {
    this.live = live;
    const head = svg("path", { d: "M0,0L9,4L0,8z", fill: "context-stroke" });
    const size = { markerWidth: 9, markerHeight: 8, markerUnits: "userSpaceOnUse" };
    const arrow = svg("marker", { id: "head", ...size, refX: 8, refY: 4, orient: "auto" }, head);
    const attributes = { class: "canvas", tabindex: 0, "aria-label": "Diagram" };
    /** @type {SVGSVGElement} */
    this.element = svg("svg", attributes, svg("defs", {}, arrow), this.scene);
    this.zoom = d3.zoom().scaleExtent([0.1, 3]).clickDistance(4).filter(pans);
    this.zoom.on("zoom", (/** @type {any} */ { transform }) => {
      this.scene.setAttribute("transform", transform);
      this.element.style.backgroundPosition = `${transform.x}px ${transform.y}px`;
    });
    d3.select(this.element).call(this.zoom);
    follow(["level", "runOutline"], () => this.draw());
    follow(["selection", "check"], () => this.mark());
    live.listeners.push(() => this.showRun());
  }

  /** @type {(event: {clientX: number, clientY: number}) => Point} */
  pointOf({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    const [x, y] = d3.zoomTransform(this.element).invert([clientX - left, clientY - top]);
    return { x, y };
  }

  middle() {
    const { left, top, width, height } = this.element.getBoundingClientRect();
    return this.pointOf({ clientX: left + width / 2, clientY: top + height / 2 });
  }

  /** @param {number} factor */
  magnify(factor) {
    d3.select(this.element).call(this.zoom.scaleBy, factor);
  }

  fit() {
    const { width, height } = this.element.getBoundingClientRect();
    if (!width || !height) return;
    const { left, right, top, bottom } = bounds(store.level.blocks);
    const margin = store.level.gates.length ? 200 : 56;
    const scale = Math.min(1.3, width / (right - left + margin), height / (bottom - top + 130));
    const view = d3.zoomIdentity.translate(width / 2, height / 2).scale(scale);
    const centred = view.translate(-(left + right) / 2, -(top + bottom) / 2);
    d3.select(this.element).call(this.zoom.transform, centred);
  }

  /** Fits the diagram if any block is out of sight. */
  keepInSight() {
    const { left, top, right, bottom } = this.element.getBoundingClientRect();
    const from = this.pointOf({ clientX: left, clientY: top });
    const to = this.pointOf({ clientX: right, clientY: bottom });
    const all = bounds(store.level.blocks);
    if (all.left < from.x || all.top < from.y || all.right > to.x || all.bottom > to.y) this.fit();
  }

  draw() {
    const { level } = store;
    const hadFocus = this.element.contains(document.activeElement);
    place(level);
    this.homes.clear();
    this.drawn = new Map(level.blocks.map((block) => [block.key, this.drawBlock(level, block)]));
    this.blockLayer.replaceChildren(...[...this.drawn.values()].map(({ element }) => element));
    if (hadFocus) this.element.focus();
    this.move(this.offset);
    this.showRun();
  }

  /** @type {(level: Level, block: Block) => {block: Block, element: SVGElement, box: Box}} */
  drawBlock(level, block) {
    const { name, kind, width, height, model, module, count } = block;
    const members = this.live.members(level.prefix + name);
    for (const { id } of members) this.homes.set(id, block);
    const icons = model?.icons ?? { plain: module ? MODULE_ICON : PLAIN_ICON, states: [] };
    const shape = { x: 0, y: 0, width, height, up: {}, children: [] };
    const item = {
      ...shape,
      kind: "process",
      name,
      label: labelOf(block),
      model: kind || "?",
      icons,
    };
    const box = new Box(/** @type {any} */ (item), members, () => {});
    const corner = { x: -width / 2 + 4, y: -height / 2 + 4 };
    const element = svg(
      "g",
      { class: `block${get(block.node, "if") ? " conditional" : ""}`, "data-key": block.key },
      svg("rect", {
        class: "halo",
        x: -width / 2 - 4,
        y: -height / 2 - 4,
        width: width + 8,
        height: height + 8,
        rx: 7,
      }),
      count === undefined ? null : svg("rect", { class: "pile", ...corner, width, height, rx: 3 }),
      box.element,
      ...block.ports.map((port) => drawPort(level, block, port)),
      svg(
        "g",
        { class: "flag", transform: `translate(${width / 2} ${-height / 2})` },
        svg("circle", { r: 8 }),
        svg("text", { y: 4 }, "!"),
      ),
    );
    return { block, element, box };
  }

  /**
   * Shows the selected blocks so far from their places.
   * @param {Point} offset
   */
  move(offset) {
    this.offset = offset;
    /** @type {Map<Block | undefined, Block>} */
    const moved = new Map();
    for (const { block, element } of this.drawn.values()) {
      const { x, y } = store.selection.has(block.key) ? offset : { x: 0, y: 0 };
      moved.set(block, { ...block, x: block.x + x, y: block.y + y });
      element.setAttribute("transform", `translate(${block.x + x} ${block.y + y})`);
    }
    this.paths.clear();
    this.wireLayer.replaceChildren();
    /** @type {Map<string, number>} */
    const ranks = new Map();
    for (const wire of store.level.wires) {
      const keys = wire.ends.map(({ block }) => block?.key);
      const pair = [...keys].sort().join("\n");
      const ends = wire.ends.map((end) => ({ ...end, block: moved.get(end.block) }));
      const path = this.drawWire({ ...wire, ends }, ranks.get(pair) ?? 0);
      ranks.set(pair, (ranks.get(pair) ?? 0) + 1);
      if (path && !this.paths.has(keys.join("\n"))) this.paths.set(keys.join("\n"), path);
    }
    this.mark();
  }

  /** @type {(wire: Wire, rank: number) => SVGPathElement | undefined} */
  drawWire(wire, rank) {
    const d = course(wire, rank);
    if (!d) return undefined;
    const path = svg("path", {
      class: "line",
      d,
      ...(!wire.isLink && { "marker-end": "url(#head)" }),
    });
    const title = svg(
      "title",
      {},
      wire.ends.map(({ text }) => text).join(wire.isLink ? " – " : " → "),
    );
    const kind = `wire${get(wire.node, "for") ? " looped" : ""}${wire.isLink && wire.ends.some(leavesAside) ? " aside" : ""}`;
    const element = svg(
      "g",
      { class: kind, "data-key": wire.key },
      title,
      svg("path", { class: "grip", d }),
      path,
    );
    this.wireLayer.append(element);
    const labels = wireLabels(wire);
    if (labels.length) {
      const { x, y } = path.getPointAtLength(path.getTotalLength() / 2);
      const lines = labels.map((text, at) =>
        svg("text", { x, y: y - 5 + 11 * (at + 1 - labels.length) }, text),
      );
      element.append(...lines);
    }
    return path;
  }

  /** Marks what is selected, and what is at fault or holds a module that is. */
  mark() {
    const path = store.check?.problem?.path;
    const { blocks, wires } = store.level;
    const faulty = [
      ...blocks.filter((it) => it.module?.path && startsWith(path, it.module.path)),
      ...[...blocks, ...wires].filter((it) => startsWith(path, it.path)),
    ];
    for (const element of this.scene.querySelectorAll("[data-key]")) {
      const { key } = element.dataset;
      element.classList.toggle("selected", store.selection.has(key));
      element.classList.toggle(
        "faulty",
        faulty.some((it) => it.key === key),
      );
    }
  }

  showRun() {
    const { live } = this;
    for (const { box } of this.drawn.values()) box.update(/** @type {any} */ (live), false);
    const points = live.messages().flatMap(({ from, to, progress }) => {
      const [a, b] = [from, to].map((node) => this.homes.get(node)?.key);
      const forward = this.paths.get(`${a}\n${b}`);
      const path = forward ?? this.paths.get(`${b}\n${a}`);
      const share = forward ? progress : 1 - progress;
      return path ? [path.getPointAtLength(path.getTotalLength() * share)] : [];
    });
    drawMessages(this.messageLayer, points, 4);
  }
}

/**
 * Dragging the background pans, and with Shift it selects.
 * @param {MouseEvent} event
 */
function pans(event) {
  const isOnBackground = event.target instanceof SVGSVGElement;
  return event.type === "wheel" || (event.type !== "dblclick" && isOnBackground && !event.shiftKey);
}

/** @type {(level: Level, block: Block, port: Port) => SVGElement} */
function drawPort(level, block, port) {
  const terminal = { block, port };
  const { side, x, y } = offsetOf(block, port);
  const gates = gatesAt(level, terminal);
  const isWired = wiresAt(level, terminal).length > 0 || gates.length > 0;
  const state = isWired ? "wired" : lacksWire(level, terminal) ? "needed" : "free";
  const info = port.output ?? port.input;
  const turn =
    side === "bottom" ? "translate(4 10) rotate(45)" : `translate(${side === "left" ? -7 : 7} -7)`;
  const gate = DIRECTIONS[side];
  return svg(
    "g",
    { class: `port ${side} ${state}`, "data-port": port.name, transform: `translate(${x} ${y})` },
    svg(
      "title",
      {},
      [`${port.name}${info?.message ? `: ${info.message}` : ""}`, info?.doc].join("\n").trim(),
    ),
    gates.length ? svg("path", { class: "gate", d: `M0 0l${gate[0] * 30} ${gate[1] * 22}` }) : null,
    gates.length
      ? svg("text", { class: "gate", x: gate[0] * 34, y: 4 + gate[1] * 30 }, gates.join(", "))
      : null,
    svg("circle", { class: "grip", r: 10 }),
    svg("circle", { class: "pin", r: side === "bottom" ? 3.5 : 4.5 }),
    gates.length ? null : svg("text", { class: "label", transform: turn }, shorten(port.name, 16)),
  );
}
