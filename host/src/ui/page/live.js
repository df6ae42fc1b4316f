// @ts-check
// The latest run as the report's boxes and diagram ask for it: states, queues and moving messages.

import { activeRun, follow, store } from "./store.js";

/** @import {Picture} from "./types.js" */

export class LivePlayback {
  /** @type {Tree | undefined} */
  tree;
  /** @type {Map<string, Item>} */
  byName = new Map();
  /** @type {Map<number, string>} */
  states = new Map();
  /** @type {Map<number, number>} */
  queues = new Map();
  colours = new Map([
    ["idle", IDLE_COLOUR],
    ["busy", STATE_COLOURS[0]],
  ]);
  /** @type {{from: number, to: number, sent: number, due: number, seen: number}[]} */
  flights = [];
  time = 0;
  stepped = false;
  /** @type {(() => void)[]} */
  listeners = [];
  isAnimating = false;

  constructor() {
    /** @type {unknown} */
    let outline;
    /** @type {unknown} */
    let picture;
    follow(["runOutline", "picture", "runs"], () => {
      // A run that is over says nothing of a text that has changed since.
      const isStale = !activeRun() && store.runs.at(-1)?.pending?.length !== 0;
      const shown = isStale ? null : store.picture;
      if (outline === store.runOutline && picture === shown) return;
      if (outline !== store.runOutline) {
        this.tree = store.runOutline ? new Tree(store.runOutline) : undefined;
        this.byName = new Map(this.tree?.items.map((item) => [item.name, item]));
      }
      [outline, picture] = [store.runOutline, shown];
      this.take(shown);
    });
  }

  /** @param {Picture | null} picture */
  take(picture) {
    this.states = new Map(picture?.states);
    this.queues = new Map(picture?.queues);
    this.time = picture?.time ?? 0;
    for (const state of new Set(this.states.values())) {
      const colour = STATE_COLOURS[(this.colours.size - 1) % STATE_COLOURS.length];
      if (!this.colours.has(state)) this.colours.set(state, colour);
    }
    const seen = performance.now();
    const fresh = (picture?.flights ?? []).map(([from, to, sent, due]) => ({
      from,
      to,
      sent,
      due,
      seen,
    }));
    const underway = picture ? this.flights.filter((it) => this.progress(it) < 1) : [];
    // A crowd of dots would hide the diagram, so those that are underway finish first.
    this.flights = [...underway, ...fresh.slice(0, MOST_MESSAGES / 20)].slice(0, MOST_MESSAGES);
    this.announce();
  }

  announce() {
    for (const listener of this.listeners) listener();
    const isMoving = this.flights.some(
      ({ seen }) => performance.now() - seen < 1000 * LEAST_FLIGHT,
    );
    if (!isMoving || this.isAnimating) return;
    this.isAnimating = true;
    requestAnimationFrame(() => {
      this.isAnimating = false;
      this.announce();
    });
  }

  /**
   * A message takes a least real time to cross, and does not arrive before it is due.
   * @param {{sent: number, due: number, seen: number}} flight
   */
  progress({ sent, due, seen }) {
    const shown = (performance.now() - seen) / 1000 / LEAST_FLIGHT;
    return Math.min(
      shown,
      due >= this.time && due > sent ? (0.99 * (this.time - sent)) / (due - sent) : 1,
    );
  }

  messages() {
    const all = this.flights.map((it) => ({
      from: it.from,
      to: it.to,
      progress: this.progress(it),
    }));
    return all.filter(({ progress }) => progress < 1);
  }

  /** @param {number} node */
  state(node) {
    return this.states.get(node);
  }

  /** @param {number} node */
  gauge(node) {
    return this.queues.get(node) ?? 0;
  }

  isActive() {
    return false;
  }

  /**
   * The processes that a full name stands for.
   * @type {(name: string) => Item[]}
   */
  members(name) {
    /** @type {(item: Item) => Item[]} */
    const leaves = (item) => (item.children.length ? item.children.flatMap(leaves) : [item]);
    const item = this.byName.get(name);
    return item ? leaves(item) : [];
  }
}
