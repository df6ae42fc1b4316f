// The timing diagram: each process's state over a stretch of time that follows the playback.

/** The stretch shown lasts so many seconds of real time at the playback's speed. */
const TIMING_SECONDS = 60;
const TIMING_ROWS = 16;
const TIMING_RIGHT = 22;

/**
 * @param {Tree} tree
 * @param {Playback} playback
 * @returns {?HTMLElement}
 */
function timingSection(tree, playback) {
  const { events, states } = playback;
  const active = tree.items.filter(({ id }) => events.has(id) || states.has(id));
  if (!active.length) return null;
  // Of many, the first members of every array say more than all members of the first.
  if (active.length <= TIMING_ROWS)
    active.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const timing = new Timing(playback);
  const rows = browser(
    d3.sort(active, ({ id }) => !states.has(id)),
    TIMING_ROWS,
    (item) => item.name,
    (items) => timing.show(items),
  );
  const tools = html(
    "div",
    { class: "tools" },
    legend([...playback.colours].slice(0, MOST_LEGEND)),
    button("zoom-in", "+", () => timing.magnify(4), "Zoom in"),
    button("zoom-out", "−", () => timing.magnify(1 / 4), "Zoom out"),
    saveButton("timing", () => timing.element.firstChild),
  );
  const lead =
    "The state of each process, with a tick for each event. Click to move the animation.";
  return section("timing", "Timing", lead, tools, rows);
}

class Timing {
  /** @param {Playback} playback */
  constructor(playback) {
    this.playback = playback;
    this.seconds = TIMING_SECONDS;
    this.element = html("div", { class: "timing", click: (event) => this.click(event) });
    playback.listeners.push(() => this.follow());
  }

  /** @param {Item[]} items */
  show(items) {
    this.items = items;
    this.drawn = [];
    this.follow();
    return this.element;
  }

  /** @param {number} factor */
  magnify(factor) {
    const { from, until } = this.playback.replay;
    this.seconds = Math.min(this.seconds, (until - from || 1) / this.playback.speed) / factor;
    this.follow();
  }

  /** @param {MouseEvent} event */
  click(event) {
    const [x] = d3.pointer(event, this.element.firstChild);
    this.playback.seek(this.scale.invert(x));
  }

  /** Turns the page when the playback leaves it. */
  follow() {
    const { time, speed, replay } = this.playback;
    const whole = replay.until - replay.from || speed;
    const span = Math.min(this.seconds * speed, whole);
    const start =
      replay.from + Math.min(Math.floor((time - replay.from) / span) * span, whole - span);
    if (start !== this.drawn[0] || start + span !== this.drawn[1]) this.draw(start, start + span);
    this.cursor.setAttribute("transform", `translate(${this.scale(time)} 0)`);
  }

  /** @type {(start: number, end: number) => void} */
  draw(start, end) {
    const { items, playback } = this;
    const unit = timeUnit(Math.min(end, 200 * (end - start)));
    const scaled = (time) => clamp(time, start, end) / unit.seconds;
    const spells = items.flatMap(({ id }, row) =>
      this.spells(id, start, end).map((it) => ({ row, ...it })),
    );
    const ticks = items.flatMap(({ id }, row) =>
      (playback.events.get(id) ?? [])
        .filter(([, at]) => at >= start && at <= end)
        .map(([, at]) => ({ row, at })),
    );
    const height = 24 * items.length + 44;
    const label = (row) => shorten(items[row].name, 26);
    const marginLeft = 12 + 6.6 * d3.max(items, (_, row) => label(row).length);
    const drawing = chart({
      width: WIDE,
      height,
      marginTop: 6,
      marginLeft,
      marginRight: TIMING_RIGHT,
      x: { domain: [scaled(start), scaled(end)], label: withUnit("time", unit.name) },
      y: {
        type: "band",
        domain: d3.range(items.length),
        label: null,
        ticks: undefined,
        tickFormat: label,
      },
      color: { type: "identity" },
      marks: [
        Plot.barX(spells, {
          y: "row",
          x1: ({ from }) => scaled(from),
          x2: ({ until }) => scaled(until),
          fill: ({ state }) => playback.colours.get(state),
          title: "state",
        }),
        Plot.tickX(ticks, { y: "row", x: ({ at }) => scaled(at), inset: 7, strokeOpacity: 0.75 }),
      ],
    });
    this.drawn = [start, end];
    this.scale = d3.scaleLinear([start, end], [marginLeft, WIDE - TIMING_RIGHT]);
    this.cursor = drawing.appendChild(svg("line", { class: "cursor", y2: height - 38 }));
    this.element.replaceChildren(drawing);
  }

  /** @type {(node: number, start: number, end: number) => {from: number, until: number, state: string}[]} */
  spells(node, start, end) {
    const changes = this.playback.states.get(node) ?? [];
    return changes
      .map(([, from, , state], index) => ({ from, until: changes[index + 1]?.[1] ?? end, state }))
      .filter(({ from, until }) => until > Math.max(from, start) && from < end);
  }
}
