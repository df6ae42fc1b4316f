// @ts-check
// Puts the page together.

import { Canvas } from "./canvas.js";
import { Controls } from "./controls.js";
import { drag, listenToPointer } from "./gestures.js";
import { inspector } from "./inspector.js";
import { listenToKeys } from "./keys.js";
import { followLevel } from "./level.js";
import { LivePlayback } from "./live.js";
import { banners, followNotices } from "./notices.js";
import { palette } from "./palette.js";
import { Results } from "./results.js";
import { connect } from "./server.js";
import { stage } from "./stage.js";
import { TextPane } from "./text.js";

/**
 * A handle that sets the size of the pane after it.
 * @type {(pane: HTMLElement, side: "width" | "height") => HTMLElement[]}
 */
function resizable(pane, side) {
  const along = side === "width" ? "clientX" : "clientY";
  /** @param {PointerEvent} start */
  const pointerdown = (start) => {
    const size = pane.getBoundingClientRect()[side];
    start.preventDefault();
    const resize = (/** @type {PointerEvent} */ event) =>
      (pane.style.flexBasis = `${Math.max(60, size + start[along] - event[along])}px`);
    drag(start, resize, () => {});
  };
  return [html("div", { class: `handle ${side}`, pointerdown }), pane];
}

await connect();
followLevel();
const live = new LivePlayback();
const [canvas, text, controls] = [new Canvas(live), new TextPane(), new Controls()];
const middle = html(
  "div",
  { class: "middle" },
  banners((rebuilt) => controls.proceed(controls.playing(), rebuilt)),
  stage(canvas, text, live),
  ...resizable(new Results().element, "height"),
);
const side = html("aside", { class: "side" }, inspector(), ...resizable(text.element, "height"));
document.body.append(
  controls.element,
  html("main", {}, palette(canvas), middle, ...resizable(side, "width")),
);
canvas.draw();
listenToPointer(canvas);
listenToKeys(canvas, controls);
followNotices();
