// @ts-check
// What the page has to say: passing remarks, and banners that stay for as long as they hold.

import { change } from "./server.js";
import { activeRun, follow, store } from "./store.js";

/** @import {Change, Problem} from "./types.js" */

/** @typedef {{tone: "info" | "warning" | "error", text: string, actions?: [string, () => void][]}} Banner */

const TOAST_MILLISECONDS = 7000;
const MOST_TOASTS = 3;

export const toasts = html("div", { class: "toasts", role: "status" });

/**
 * A text with its `quoted` parts as code.
 * @type {(text: string) => (Node | string)[]}
 */
export const prose = (text) =>
  text
    .split(/`([^`\n]*)`/)
    .flatMap((part, at) => (at % 2 ? [html("code", {}, part)] : part ? [part] : []));

/** @type {(problem: Problem) => string} */
export function describe({ message, help, elsewhere }) {
  const where = elsewhere ? ` (${elsewhere.file}, line ${elsewhere.line})` : "";
  return message + where + (help ? `; ${help}` : "");
}

/** @type {(text: string, isError?: boolean) => void} */
export function say(text, isError = false) {
  const toast = html("p", { class: isError ? "toast bad" : "toast" }, ...prose(text));
  const others = [...toasts.children].filter((it) => it.textContent !== toast.textContent);
  toasts.replaceChildren(...others.slice(1 - MOST_TOASTS), toast);
  setTimeout(() => toast.remove(), TOAST_MILLISECONDS);
}

/**
 * Says why something did not work.
 * @type {(work: Promise<unknown>) => Promise<void>}
 */
export const attempt = (work) =>
  work.then(
    () => {},
    (error) => say(error.message, true),
  );

/** @type {(made: Change) => () => void} */
const sending = (made) => () => attempt(change(() => made));

/** @returns {(Banner | false | undefined)[]} */
function fileBanners() {
  const { name, disk } = store.document;
  return [
    !store.isConnected && {
      tone: "error",
      text: `\`parsimony ui\` has stopped. If it was stopped in good order, any unsaved text is in \`${name}.unsaved\`; it can also be copied from here.`,
    },
    disk === "changed" && {
      tone: "warning",
      text: `\`${name}\` has changed on disk, and this text has changes of its own.`,
      actions: [
        ["Load the file", sending("reload")],
        ["Overwrite it", sending({ save: { overwrites: true } })],
      ],
    },
    disk === "removed" && {
      tone: "warning",
      text: `\`${name}\` is no longer on disk. Saving puts it back.`,
    },
    store.tabs > 1 && {
      tone: "info",
      text: `This page is open in ${store.tabs} tabs. All show and change the same text and runs.`,
    },
  ];
}

/** @type {(goOn: (rebuilt: boolean) => void) => (Banner | false | undefined)[]} */
function runBanners(goOn) {
  const [latest, run] = [store.runs.at(-1), activeRun()];
  const kept = run ? " The run keeps the build that it has." : "";
  const changes = run?.pending?.map((it) => `\`${shorten(it, 90)}\``).join(", ");
  const isSteady = run?.status === "paused" || run?.status === "running";
  return [
    ...store.palette.map(
      ({ name, problem }) =>
        /** @type {Banner | false} */ (
          problem !== null && {
            tone: "warning",
            text: `The plugin \`${name}\` does not load: ${problem}.${kept}`,
          }
        ),
    ),
    latest?.status === "failed" && {
      tone: "error",
      text: `Run ${latest.number} failed; the text and its results so far are kept.\n${latest.problem}`,
    },
    latest?.status !== "failed" &&
      Boolean(latest?.problem) && {
        tone: "error",
        text: `The run could not go on with the change, and is where it was.\n${latest?.problem}`,
      },
    run?.status === "stopping" && {
      tone: "info",
      text: "Stopping. If a model is stuck, Stop again ends it.",
    },
    isSteady &&
      Boolean(run.rebuilt?.length) && {
        tone: "info",
        text: `There is a new build of \`${run.rebuilt?.join("`, `")}\`.`,
        actions: [["Go on with it", () => goOn(true)]],
      },
    isSteady &&
      Boolean(changes) && {
        tone: "info",
        text: `The run can go on with ${changes}.`,
        actions: run.status === "running" ? [["Apply now", () => goOn(false)]] : [],
      },
    isSteady &&
      run.pending === null &&
      Boolean(store.document.tree) && {
        tone: "info",
        text: "More than values have changed, so only a new run can show this text.",
      },
  ];
}

/** @type {(goOn: (rebuilt: boolean) => void) => HTMLElement} */
export function banners(goOn) {
  const element = html("div", { class: "banners", role: "alert" });
  let shown = "";
  follow(["document", "isConnected", "tabs", "runs", "palette"], () => {
    const all = [...fileBanners(), ...runBanners(goOn)].flatMap((it) => (it ? [it] : []));
    if (shown === JSON.stringify(all)) return;
    shown = JSON.stringify(all);
    const drawn = all.map(({ tone, text, actions = [] }) => {
      const buttons = actions.map(([label, act]) => button(label.toLowerCase(), label, act));
      return html("div", { class: `banner ${tone}` }, html("p", {}, ...prose(text)), ...buttons);
    });
    element.replaceChildren(...drawn);
  });
  return element;
}

/** Passes on the server's notices, and tells a new tab what an earlier one left. */
export function followNotices() {
  let last = store.notices.at(-1)?.number ?? 0;
  follow(["notices"], () => {
    for (const { text } of store.notices.filter(({ number }) => number > last)) say(text);
    last = store.notices.at(-1)?.number ?? last;
  });
  const left = [store.document.isUnsaved && "unsaved changes", activeRun() && "a run under way"];
  if (store.tabs === 1 && left.some((it) => it)) {
    say(`An earlier tab left ${left.filter((it) => it).join(" and ")}. Nothing was lost.`);
  }
}
