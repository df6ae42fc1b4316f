// @ts-check
// Talks to the server. The page's own address holds the token.

import { receive, store, update } from "./store.js";

/** @import {Change, Edit, Level, News, Request} from "./types.js" */

/** The least milliseconds between two requests for news, in a visible and in a hidden tab. */
const PAUSE = 30;
const HIDDEN_PAUSE = 1000;

const tab = crypto.randomUUID();
/** @type {Promise<unknown>} */
let queue = Promise.resolve();

/** @type {(milliseconds: number) => Promise<void>} */
const delay = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

/**
 * @param {Request} request
 * @param {boolean} [keepalive] It is sent even if the tab closes.
 * @returns {Promise<any>}
 */
export async function ask(request, keepalive = false) {
  const response = await fetch("api", { method: "POST", body: JSON.stringify(request), keepalive });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/**
 * Changes are made one after another, each from what the one before left.
 * @param {() => Change | null} make
 * @returns {Promise<News | null>}
 */
export function change(make) {
  const done = queue.then(async () => {
    const made = make();
    if (!made) return null;
    const news = await ask({ change: { since: store.clock, change: made } });
    receive(news);
    return news;
  });
  queue = done.catch(() => {});
  return done;
}

/**
 * @param {(level: Level) => Edit[]} make
 * @param {string} [gesture] Edits in a row with the same one are undone together.
 */
export function edit(make, gesture) {
  return change(() => {
    const { level, document } = store;
    if (!level.isEditable) throw new Error(`This module is part of ${level.module?.origin}.`);
    const edits = make(level);
    return edits.length ? { edit: { revision: document.revision, edits, gesture } } : null;
  });
}

async function hear() {
  receive(await ask({ news: { tab, since: store.clock } }));
}

/** Waits for the first news, and then follows the server for as long as the tab is open. */
export async function connect() {
  await hear();
  addEventListener("pagehide", () => ask({ leave: { tab } }, true).catch(() => {}));
  void (async () => {
    for (;;) {
      await delay(document.hidden || !store.isConnected ? HIDDEN_PAUSE : PAUSE);
      const news = await ask({ news: { tab, since: store.clock } }).catch(() => null);
      if (store.isConnected !== Boolean(news)) update({ isConnected: Boolean(news) });
      try {
        if (news) receive(news);
      } catch (error) {
        reportError(error);
      }
    }
  })();
}
