// @ts-check
// The models and modules that can be placed, by dragging or with a click.

import { add } from "./actions.js";
import { MODULE_ICON, PLAIN_ICON } from "./canvas.js";
import { drag } from "./gestures.js";
import { definitions } from "./level.js";
import { follow, selectedBlocks, store } from "./store.js";

/** @import {Canvas} from "./canvas.js" */
/** @import {Part, PluginEntry} from "./types.js" */

/** @typedef {Part & {doc: string, icon: string}} Offer */

/** After the user's own plugins, these come in the order in which a newcomer needs them. */
const FIRST = ["queueing", "network"];

/** @type {(path: string) => SVGElement} */
export const icon = (path) =>
  svg(
    "svg",
    { class: "glyph", viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: path }),
  );

/** @returns {{title: string, problem?: string | null, offers: Offer[]}[]} */
function groups() {
  /** @type {Offer[]} */
  const modules = definitions().map(({ name, origin }) => ({
    key: "module",
    name,
    doc: `A module of ${origin}.`,
    icon: MODULE_ICON,
  }));
  /** @type {(entry: PluginEntry) => number} */
  const rank = ({ name, plugin }) =>
    !plugin?.isStock ? -1 : FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length;
  const plugins = [...store.palette]
    .sort((a, b) => rank(a) - rank(b))
    .map(({ name, plugin, problem }) => {
      /** @type {Offer[]} */
      const models = (plugin?.models ?? []).map((model) => ({
        key: "model",
        name: model.name,
        doc: model.doc,
        icon: model.icons?.plain ?? PLAIN_ICON,
      }));
      const carried = modules.filter((it) => it.name.startsWith(`${name}.`));
      return { title: name, problem, offers: [...models, ...carried] };
    });
  const own = modules.filter((it) => !plugins.some(({ offers }) => offers.includes(it)));
  return [{ title: "modules", offers: own }, ...plugins];
}

/** @type {(canvas: Canvas, offer: Offer) => HTMLElement} */
function drawOffer(canvas, offer) {
  const label = offer.name.slice(offer.name.indexOf(".") + 1);
  // A chain is built by clicking its parts in turn.
  const addNext = async () => {
    const last = selectedBlocks().at(-1);
    await add(offer, last ? { x: last.x + last.width / 2 + 130, y: last.y } : canvas.middle());
    canvas.keepInSight();
  };
  /** @param {PointerEvent} start */
  const pointerdown = (start) => {
    if (start.button !== 0) return;
    const ghost = html("div", { class: "ghost" }, icon(offer.icon), label);
    drag(
      start,
      ({ clientX, clientY }) => {
        Object.assign(ghost.style, { left: `${clientX}px`, top: `${clientY}px` });
        document.body.append(ghost);
      },
      (event, hasMoved) => {
        ghost.remove();
        const under = event && document.elementFromPoint(event.clientX, event.clientY);
        if (event && !hasMoved) addNext();
        else if (event && under?.closest(".drawing")) add(offer, canvas.pointOf(event));
        canvas.element.focus();
      },
    );
  };
  // A click without a count comes from the keyboard.
  const click = (/** @type {MouseEvent} */ event) => event.detail === 0 && addNext();
  const attributes = {
    class: "offer",
    "data-part": offer.name,
    title: offer.doc,
    pointerdown,
    click,
  };
  return html("button", attributes, icon(offer.icon), label);
}

/** @type {(canvas: Canvas) => HTMLElement} */
export function palette(canvas) {
  const list = html("div", { class: "offers" });
  const label = "Find a model";
  const search = html("input", {
    type: "search",
    id: "find",
    placeholder: label,
    "aria-label": label,
  });
  let shown = "";
  const draw = () => {
    const word = search.value.trim().toLowerCase();
    const found = groups()
      .map((it) => ({
        ...it,
        offers: it.offers.filter(({ name }) => name.toLowerCase().includes(word)),
      }))
      .filter(({ offers, problem }) => offers.length || problem);
    if (shown === JSON.stringify(found)) return;
    shown = JSON.stringify(found);
    list.replaceChildren(
      ...found.flatMap(({ title, problem, offers }) => [
        html("h3", {}, title),
        problem ? html("p", { class: "error", title: problem }, "It does not load.") : "",
        ...offers.map((offer) => drawOffer(canvas, offer)),
      ]),
    );
  };
  search.addEventListener("input", draw);
  search.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => {
    if (event.key === "Enter") list.querySelector("button")?.click();
  });
  follow(["palette", "level"], draw);
  return html("aside", { class: "palette", "aria-label": "Palette" }, search, list);
}
