// @ts-check
// What this tab knows: the server's board, and its own place and selection.

/** @import {Board, Level, News, TomlNode} from "./types.js" */

/**
 * @typedef {object} Own
 * @property {number} clock Of the board, as far as this tab has heard.
 * @property {boolean} isConnected
 * @property {TomlNode | undefined} tree Of the last text that was TOML.
 * @property {{module: string, instance: string}[]} trail The modules that were stepped into.
 * @property {Level} level
 * @property {Set<string>} selection The keys of blocks and wires.
 * @typedef {keyof (Board & Own)} Topic
 */

/** The first news fills in the rest before anything is drawn. */
export const store = /** @type {Board & Own} */ (
  /** @type {unknown} */ ({
    clock: 0,
    isConnected: true,
    trail: [],
    selection: new Set(),
    palette: [],
    runs: [],
    notices: [],
  })
);

/** @type {[topics: Topic[], listener: () => void][]} */
const listeners = [];

/**
 * Calls a listener now, and whenever one of some topics changes.
 * @type {(topics: Topic[], listener: () => void) => void}
 */
export function follow(topics, listener) {
  listeners.push([topics, listener]);
  listener();
}

/** @param {Partial<Board & Own>} changes */
export function update(changes) {
  Object.assign(store, changes);
  for (const [topics, listener] of listeners) if (topics.some((it) => it in changes)) listener();
}

/**
 * Answers may overtake each other, and the later one holds all that the earlier does.
 * @param {News} news
 */
export function receive(news) {
  if (news.clock <= store.clock) return;
  update(news.document?.tree ? { ...news, tree: news.document.tree } : news);
}

/** @param {Iterable<string>} keys */
export function select(keys) {
  const selection = new Set(keys);
  if ([...selection].join("\n") !== [...store.selection].join("\n")) update({ selection });
}

export const selectedBlocks = () => store.level.blocks.filter((it) => store.selection.has(it.key));
export const selectedWires = () => store.level.wires.filter((it) => store.selection.has(it.key));

/** The latest run, while it can still go on. */
export function activeRun() {
  const run = store.runs.at(-1);
  return run?.status === "ended" || run?.status === "failed" ? undefined : run;
}
