// @ts-check
// The mouse on the canvas: select, move, wire and step in.

import { connect, moveBy, stepInto } from "./actions.js";
import { say } from "./notices.js";
import { snapped } from "./places.js";
import { refusal } from "./ports.js";
import { select, store } from "./store.js";
import { anchorOf, curve } from "./wires.js";

/** @import {Canvas} from "./canvas.js" */
/** @import {Terminal} from "./types.js" */

/** A press that moves fewer pixels than this is a click. */
const SLACK = 4;

/**
 * Follows the pointer until it is let go. `end` gets no event if Escape or the system broke it off.
 * @param {PointerEvent} start
 * @param {(event: PointerEvent) => void} move
 * @param {(event: PointerEvent | undefined, hasMoved: boolean) => void} end
 */
export function drag(start, move, end) {
  const over = new AbortController();
  const options = { signal: over.signal, capture: true };
  let hasMoved = false;
  /** @param {PointerEvent} [event] */
  const finish = (event) => {
    over.abort();
    end(event, hasMoved);
  };
  /** @param {PointerEvent} event */
  const follow = (event) => {
    hasMoved ||= Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY) >= SLACK;
    if (hasMoved) move(event);
  };
  /** @param {KeyboardEvent} event */
  const escape = (event) => {
    event.stopPropagation();
    if (event.key === "Escape") finish();
  };
  addEventListener("pointermove", follow, options);
  addEventListener("pointerup", finish, options);
  addEventListener("pointercancel", () => finish(), options);
  addEventListener("keydown", escape, options);
}

/** @type {(target: EventTarget | null, name: string) => string | undefined} */
const dataAround = (target, name) =>
  (target instanceof Element && target.closest(`[data-${name}]`)?.getAttribute(`data-${name}`)) ||
  undefined;

/** @type {(target: EventTarget | null) => Terminal[]} */
function terminalsAt(target) {
  const block = store.level.blocks.find(({ key }) => key === dataAround(target, "key"));
  const name = dataAround(target, "port");
  return (
    block?.ports.filter((it) => it.name === (name ?? it.name)).map((port) => ({ block, port })) ??
    []
  );
}

/** @param {Canvas} canvas */
export function listenToPointer(canvas) {
  const { element } = canvas;
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    element.focus();
    const key = dataAround(event.target, "key");
    if (dataAround(event.target, "port")) wire(canvas, event, terminalsAt(event.target)[0]);
    else if (key) pick(canvas, event, key);
    else if (event.shiftKey) surround(canvas, event);
  });
  element.addEventListener("click", (event) => {
    if (event.target === element && !event.shiftKey) select([]);
  });
  element.addEventListener("dblclick", (event) => {
    const block = store.level.blocks.find(({ key }) => key === dataAround(event.target, "key"));
    if (block) stepInto(block);
  });
}

/** @type {(canvas: Canvas, start: PointerEvent, key: string) => void} */
function pick(canvas, start, key) {
  const others = [...store.selection].filter((it) => it !== key);
  if (start.shiftKey) return select(store.selection.has(key) ? others : [...others, key]);
  if (!store.selection.has(key)) select([key]);
  const from = canvas.pointOf(start);
  drag(
    start,
    (event) => {
      const { x, y } = canvas.pointOf(event);
      canvas.move({ x: snapped(x - from.x), y: snapped(y - from.y) });
    },
    async (event, hasMoved) => {
      if (!hasMoved) return select([key]);
      const { offset } = canvas;
      canvas.offset = { x: 0, y: 0 };
      if (event && (offset.x || offset.y)) await moveBy(offset);
      canvas.draw();
    },
  );
}

/** @type {(canvas: Canvas, start: PointerEvent) => void} */
function surround(canvas, start) {
  const [from, before] = [canvas.pointOf(start), [...store.selection]];
  drag(
    start,
    (event) => {
      const { left, right, top, bottom } = bounds([from, canvas.pointOf(event)]);
      const size = { width: right - left, height: bottom - top };
      canvas.sketch.replaceChildren(svg("rect", { x: left, y: top, ...size }));
      const inside = store.level.blocks.filter(
        ({ x, y }) => left < x && x < right && top < y && y < bottom,
      );
      select([...before, ...inside.map(({ key }) => key)]);
    },
    () => canvas.sketch.replaceChildren(),
  );
}

/**
 * Dropping the wire on a block takes the first of its ports that fits.
 * @type {(canvas: Canvas, start: PointerEvent, from: Terminal) => void}
 */
function wire(canvas, start, from) {
  /** @type {(to: Terminal) => string | undefined} */
  const whyNot = (to) => refusal(store.level, from, to);
  /** @param {PointerEvent} event */
  const targetOf = (event) => {
    const all = terminalsAt(document.elementFromPoint(event.clientX, event.clientY));
    return all.find((it) => !whyNot(it)) ?? all[0];
  };
  const ports = [...canvas.element.querySelectorAll(".port")];
  for (const port of ports) port.classList.add(whyNot(terminalsAt(port)[0]) ? "unfit" : "fit");
  const anchor = anchorOf(from.block, from.port);
  drag(
    start,
    (event) => {
      const [to, point] = [targetOf(event), canvas.pointOf(event)];
      const why = to && to.block.key !== from.block.key ? whyNot(to) : undefined;
      const side = anchor.side === "left" ? "right" : "left";
      const end = to && !whyNot(to) ? anchorOf(to.block, to.port) : undefined;
      const ends = [anchor, end ?? /** @type {const} */ ({ ...point, side })];
      const d = anchor.side === "left" ? curve(ends[1], ends[0]) : curve(ends[0], ends[1]);
      canvas.sketch.replaceChildren(
        svg("path", { d, class: why ? "refused" : "" }),
        svg("text", { x: point.x, y: point.y - 36 }, why ?? ""),
      );
    },
    (event, hasMoved) => {
      canvas.sketch.replaceChildren();
      for (const port of ports) port.classList.remove("fit", "unfit");
      const to = event && targetOf(event);
      if (!hasMoved) select([from.block.key]);
      else if (to && whyNot(to)) say(`Not joined. ${whyNot(to)}`, true);
      else if (to) connect(from, to);
    },
  );
}
