// @ts-check
// Reads the tree of a text, and writes values as TOML.

/** @import {Path, TomlNode} from "./types.js" */

/** @type {(node: TomlNode | null | undefined, ...path: Path) => TomlNode | undefined} */
export function get(node, ...path) {
  let found = node ?? undefined;
  for (const step of path) {
    found =
      typeof step === "number"
        ? found?.items?.[step]
        : found?.entries?.find(([key]) => key === step)?.[1];
  }
  return found;
}

/** @type {(node: TomlNode | null | undefined, ...path: Path) => [string, TomlNode][]} */
export const entries = (node, ...path) => get(node, ...path)?.entries ?? [];

/** @type {(text: string) => string} */
export const quoted = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");

/**
 * An inline table of values that are TOML already. Those that are missing are left out.
 * @type {(pairs: [key: string, value: string | undefined][]) => string}
 */
export function inlineTable(pairs) {
  const written = pairs
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${/^[\w-]+$/.test(key) ? key : quoted(key)} = ${value}`);
  return `{ ${written.join(", ")} }`;
}

const NUMBER_OR_FLAG = /^([+-]?(0|[1-9](_?\d)*)(\.\d(_?\d)*)?([eE][+-]?\d+)?|true|false)$/;
const OPENS_A_VALUE = /^[[{"']/;

/**
 * What a user typed into a field, as TOML: a string, unless it reads as another value.
 * @type {(typed: string, isText?: boolean) => string}
 */
export function fromField(typed, isText = false) {
  return OPENS_A_VALUE.test(typed) || (!isText && NUMBER_OR_FLAG.test(typed))
    ? typed
    : quoted(typed);
}

/**
 * A value as a field shows it, so that `fromField` gives it back.
 * @type {(node: TomlNode | undefined, isText?: boolean) => string}
 */
export function toField(node, isText = false) {
  const text = node?.string;
  const isBare = text && text === text.trim() && fromField(text, isText) === quoted(text);
  return isBare ? text : (node?.toml ?? "");
}

/** @type {(path: Path | null | undefined, start: Path) => boolean} */
export const startsWith = (path, start) =>
  Boolean(path) && start.every((step, index) => path?.[index] === step);
