// Where the animation stands, and what the processes and messages are doing there.

/** A message takes at least so many seconds of real time, or one without delay would never show. */
const LEAST_FLIGHT = 0.45;
const IDLE_COLOUR = "#eceff3";
const STATE_COLOURS = [
  "#8ec6ec",
  "#9ed8c3",
  "#e9b8d3",
  "#f7e27e",
  "#c3b3ea",
  "#f2a58a",
  "#c9d99b",
  "#b9a58f",
];

class Playback {
  /** @param {Replay} replay */
  constructor(replay) {
    this.replay = replay;
    this.states = d3.group(replay.states, ([, , node]) => node);
    this.gauges = d3.group(replay.gauges, ([, node]) => node);
    /** @type {Map<number, [step: number, time: number, node: number][]>} */
    this.events = d3.group(
      replay.events.map(([time, node], index) => [index + 1, time, node]),
      ([, , node]) => node,
    );
    this.notes = d3.group(replay.notes, ([step]) => step);
    /** The step that delivers each flight. */
    this.deliveries = new Map(replay.events.map(([, , , flight], index) => [flight, index + 1]));
    this.colours = stateColours(replay.states.map(([, , , state]) => state));
    /** Simulated seconds in a second, at which the eye can follow the events. */
    this.naturalSpeed = naturalSpeed(replay);
    this.speed = this.naturalSpeed;
    this.time = replay.from;
    /** The number of events handled. */
    this.step = 0;
    /** Whether the last move was by one event, so that messages show exactly where they are. */
    this.stepped = false;
    /** @type {(() => void)[]} */
    this.listeners = [];
  }

  /** @param {number} time */
  seek(time) {
    const { from, until, events } = this.replay;
    this.time = clamp(time, from, until);
    this.step = d3.bisector(([at]) => at).right(events, this.time);
    this.stepped = false;
    this.announce();
  }

  /** @param {number} count Of events; negative goes back. */
  stepBy(count) {
    const { from, events } = this.replay;
    this.step = clamp(this.step + count, 0, events.length);
    this.time = events[this.step - 1]?.[0] ?? from;
    this.stepped = true;
    this.announce();
  }

  announce() {
    for (const listener of this.listeners) listener();
  }

  /** @type {(node: number) => string | undefined} */
  state(node) {
    return this.latest(this.states.get(node))?.[3];
  }

  /** @type {(node: number) => number} */
  gauge(node) {
    return this.latest(this.gauges.get(node))?.[2] ?? 0;
  }

  /**
   * Whether a process has just handled an event.
   * @type {(node: number) => boolean}
   */
  isActive(node) {
    const [, time] = this.latest(this.events.get(node)) ?? [];
    return !this.stepped && this.time - time < (LEAST_FLIGHT / 2) * this.speed;
  }

  /** @type {(changes?: any[][]) => any[] | undefined} */
  latest(changes = []) {
    return changes[d3.bisector(([step]) => step).right(changes, this.step) - 1];
  }

  /** @returns {{from: number, to: number, progress: number}[]} */
  messages() {
    const least = this.stepped ? 0 : LEAST_FLIGHT * this.speed;
    const messages = [];
    for (const [index, [step, from, to, sent, due]] of this.replay.flights.entries()) {
      if (step > this.step) break;
      const delivery = this.deliveries.get(index) ?? Infinity;
      const span = Math.max(due - sent, least);
      const progress = span ? (this.time - sent) / span : delivery === this.step ? 1 : 0.5;
      if (this.stepped ? progress <= 1 && delivery >= this.step : progress < 1) {
        messages.push({ from, to, progress });
      }
    }
    return messages;
  }
}

/**
 * @param {string[]} states
 * @returns {Map<string, string>}
 */
function stateColours(states) {
  const commonest = d3.groupSort(states, (same) => -same.length, String);
  const next = d3.scaleOrdinal(STATE_COLOURS);
  return new Map(commonest.map((name) => [name, name === "idle" ? IDLE_COLOUR : next(name)]));
}

/**
 * About one event a second for each of the processes that have any, in a round number.
 * @param {Replay} replay
 * @returns {number}
 */
function naturalSpeed({ from, until, events }) {
  const active = new Set(events.map(([, node]) => node)).size;
  const speed = ((until - from) / Math.max(events.length, 1)) * Math.max(active, 3);
  return speed ? d3.tickStep(0, speed, 1) : 1;
}
