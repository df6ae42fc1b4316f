// Numbers and times as text.

/** @typedef {{name: string, seconds: number}} TimeUnit */

/** @type {TimeUnit[]} */
const TIME_UNITS = [
  { name: "d", seconds: 86400 },
  { name: "h", seconds: 3600 },
  { name: "min", seconds: 60 },
  { name: "s", seconds: 1 },
  { name: "ms", seconds: 1e-3 },
  { name: "µs", seconds: 1e-6 },
  { name: "ns", seconds: 1e-9 },
  { name: "ps", seconds: 1e-12 },
];

/**
 * The unit in which an axis of this length gets short numbers.
 * @param {number} span
 * @returns {TimeUnit}
 */
function timeUnit(span) {
  const suits = ({ seconds }) => (span || 1) >= seconds * (seconds > 1 ? 3 : 1);
  return TIME_UNITS.find(suits) ?? TIME_UNITS.at(-1);
}

/**
 * Whole numbers in full, others to four digits.
 * @param {number} value
 * @returns {string}
 */
function formatNumber(value) {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return d3.format(".3~e")(value);
  return d3.format(Number.isInteger(value) || size >= 1000 ? ",.0f" : ".4~r")(value);
}

/** @type {(seconds: number) => string} */
function formatTime(seconds) {
  const unit = timeUnit(Math.abs(seconds));
  return `${formatNumber(seconds / unit.seconds)} ${unit.name}`;
}

/**
 * A clock reading of steady width, fine enough to tell apart times that differ by `grain`.
 * @param {number} seconds
 * @param {number} latest
 * @param {number} grain
 * @returns {string}
 */
function formatClock(seconds, latest, grain) {
  const unit = timeUnit(Math.min(latest, 1));
  const decimals = clamp(Math.ceil(-Math.log10(grain / unit.seconds)), 0, 12);
  return `${d3.format(`,.${decimals}f`)(seconds / unit.seconds)} ${unit.name}`;
}

/** @type {(text: string, most: number) => string} */
function shorten(text, most) {
  const letters = [...text];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : text;
}

/** @type {(name: string, unit: ?string) => string} */
const withUnit = (name, unit) => (unit ? `${name} (${unit})` : name);

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/**
 * A unit that suits some values: a multiple of the second for times, else their own.
 * @type {(unit: ?string, values: number[]) => TimeUnit}
 */
const scaleFor = (unit, values) =>
  unit === "s" ? timeUnit(d3.max(values, Math.abs)) : { name: unit, seconds: 1 };
