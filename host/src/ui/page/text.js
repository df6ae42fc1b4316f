// @ts-check
// The TOML beside the diagram: a text area, over a coloured copy of the lines that are in sight.

import { reveal } from "./actions.js";
import { attempt } from "./notices.js";
import { forgetPlaces } from "./places.js";
import { ask, change } from "./server.js";
import { follow, selectedBlocks, selectedWires, store } from "./store.js";
import { entries, get } from "./toml.js";

/** @import {Path, TomlNode} from "./types.js" */

/** In pixels, as in style.css. */
const LINE_HEIGHT = 18;
/** Typing after a pause of so many milliseconds is undone by itself. */
const PAUSE = 1000;
/** A longer line is not coloured. */
const LONGEST_COLOURED = 2000;

const TOKEN =
  /(?<header>^\s*\[\[?[\w"'-][^=,#]*\]\]?(?=\s*(?:#|$)))|(?<comment>#.*)|(?<string>"(?:\\.|[^"\\])*"?|'[^']*'?)|(?<key>[\w.-]+(?=\s*=))|(?<number>[\w.+-]+)|[^]/g;

/** @type {(line: string) => (Node | string)[]} */
function coloured(line) {
  if (line.length > LONGEST_COLOURED) return [line];
  return [...line.matchAll(TOKEN)].map(({ 0: text, groups = {} }) => {
    const kind = Object.keys(groups).find((name) => groups[name]);
    return kind ? html("span", { class: `toml-${kind}` }, text) : text;
  });
}

/**
 * The process, channel or link that a line belongs to.
 * @type {(line: number) => Path | undefined}
 */
function pathAtLine(line) {
  const bodies = [[], ...entries(store.tree, "modules").map(([name]) => ["modules", name])];
  const paths = bodies.flatMap((body) => [
    ...entries(store.tree, ...body, "processes").map(([name]) => [...body, "processes", name]),
    ...["channels", "links"].flatMap((list) =>
      (get(store.tree, ...body, list)?.items ?? []).map((_, at) => [...body, list, at]),
    ),
  ]);
  return paths.find((path) => holds(get(store.tree, ...path), line));
}

/** @type {(node: TomlNode | undefined, line: number) => boolean} */
const holds = (node, line) => Boolean(node && node.lines[0] <= line && line <= node.lines[1]);

export class TextPane {
  /** @type {HTMLTextAreaElement} */
  input = html("textarea", {
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "off",
    "aria-label": "TOML",
    placeholder: "The TOML that you draw stands here, and can be typed in too.",
  });
  backdrop = html("div", { class: "backdrop", "aria-hidden": "true" });
  element = html("div", { class: "source" }, this.backdrop, this.input);
  lines = [""];
  /** That of the text which the typing started from. */
  revision = 0;
  /** The text has been typed in since it was last sent, or the server has yet to take it. */
  isAhead = false;
  gesture = { name: "", time: 0 };

  constructor() {
    const { input } = this;
    input.addEventListener("input", () => this.typed());
    input.addEventListener("scroll", () => this.paint());
    for (const name of ["click", "keyup"]) input.addEventListener(name, () => this.followCaret());
    new ResizeObserver(() => this.paint()).observe(input);
    addEventListener("pagehide", () => {
      if (this.isAhead)
        ask({ change: { since: store.clock, change: this.typing() } }, true).catch(() => {});
    });
    addEventListener("beforeunload", (event) => {
      if (!store.isConnected && this.isAhead) event.preventDefault();
    });
    follow(["document"], () => this.take());
    follow(["check", "level"], () => this.paint());
    follow(["selection", "trail"], () => {
      const [first] = [...selectedBlocks(), ...selectedWires()];
      const node = first?.node ?? store.level.module?.node;
      if (node && store.level.isEditable) this.scrollTo(...node.lines);
      this.paint();
    });
  }

  typing() {
    return {
      type: { revision: this.revision, text: this.input.value, gesture: this.gesture.name },
    };
  }

  async typed() {
    const time = performance.now();
    const name = time - this.gesture.time < PAUSE ? this.gesture.name : crypto.randomUUID();
    this.gesture = { name, time };
    this.isAhead = true;
    this.lines = this.input.value.split("\n");
    this.paint();
    forgetPlaces();
    /** @type {string | undefined} */
    let sent;
    const isLatest = () => this.gesture.time === time;
    const taken = change(() => {
      sent = this.input.value;
      return isLatest() ? this.typing() : null;
    });
    await attempt(
      taken.then((news) => {
        if (news?.document) this.revision = news.document.revision;
        if (news && sent === this.input.value) this.isAhead = false;
        this.take();
      }),
    );
  }

  /** Shows the server's text, and where it differs. */
  take() {
    const { input } = this;
    const { text, revision } = store.document;
    if (this.isAhead) return;
    this.revision = revision;
    if (input.value === text) return;
    const { value: old, scrollTop, scrollLeft } = input;
    let [head, tail] = [0, 0];
    const shortest = Math.min(old.length, text.length);
    while (head < shortest && old[head] === text[head]) head++;
    while (tail < shortest - head && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    input.value = text;
    input.setSelectionRange(old ? text.length - tail : 0, old ? text.length - tail : 0);
    input.scrollTo(scrollLeft, scrollTop);
    this.lines = text.split("\n");
    const [first, last] = [head, text.length - tail].map(
      (at) => text.slice(0, at).split("\n").length,
    );
    if (old) this.scrollTo(first, last);
    this.paint();
  }

  /** @type {(first: number, last: number) => void} */
  scrollTo(first, last) {
    const { input } = this;
    const [top, bottom] = [(first - 2) * LINE_HEIGHT, (last + 2) * LINE_HEIGHT];
    if (document.activeElement === input && store.selection.size) return;
    input.scrollTop = Math.min(top, Math.max(input.scrollTop, bottom - input.clientHeight));
  }

  /** @type {(line: number, column: number) => void} */
  goTo(line, column) {
    const start = this.lines.slice(0, line - 1).reduce((sum, it) => sum + it.length + 1, 0);
    const at = start + [...(this.lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
    this.scrollTo(line, line);
    this.input.setSelectionRange(at, at);
    this.input.focus();
  }

  followCaret() {
    const line = this.input.value.slice(0, this.input.selectionStart).split("\n").length;
    const path = store.document.tree && !this.isAhead ? pathAtLine(line) : undefined;
    if (path) reveal(path);
  }

  paint() {
    const { scrollTop, scrollLeft, clientHeight } = this.input;
    const first = Math.floor(scrollTop / LINE_HEIGHT);
    const inSight = this.lines.slice(
      Math.max(first, 0),
      first + Math.ceil(clientHeight / LINE_HEIGHT) + 1,
    );
    const place = store.document.text.trim() ? store.check?.problem?.place : undefined;
    const isCurrent = store.document.tree && store.level.isEditable;
    const chosen = isCurrent ? [...selectedBlocks(), ...selectedWires()] : [];
    const rows = inSight.map((line, index) => {
      const number = first + index + 1;
      const code = html("code", { style: `margin-left: ${-scrollLeft}px` }, ...coloured(line));
      const row = html(
        "div",
        { class: "row" },
        html("i", {}, String(number)),
        html("div", {}, code),
      );
      row.classList.toggle(
        "chosen",
        chosen.some(({ node }) => holds(node, number)),
      );
      if (place?.line === number) {
        const letters = [...line];
        const [before, marked] = [
          letters.slice(0, place.column - 1),
          letters.slice(place.column - 1, place.end_column - 1),
        ];
        code.append(
          html("span", { class: "mark" }, before.join(""), html("u", {}, marked.join("") || " ")),
        );
        row.classList.add("faulty");
      }
      return row;
    });
    this.backdrop.style.top = `${first * LINE_HEIGHT - scrollTop}px`;
    this.backdrop.replaceChildren(...rows);
  }
}
