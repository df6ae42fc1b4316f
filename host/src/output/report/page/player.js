// The diagram with its controls: play, pause, step, speed and the time slider.

const SPEED_FACTORS = [0.001, 0.01, 0.1, 0.2, 0.5, 1, 2, 5, 10, 100, 1000];
const SLIDER_STEPS = 10000;
const MOST_LEGEND = 16;

/**
 * @param {Tree} tree
 * @param {Playback} playback
 * @returns {HTMLElement}
 */
function animationSection(tree, playback) {
  const diagram = new Diagram(tree, playback);
  const { from, until } = playback.replay;
  const colours = [...playback.colours].slice(0, MOST_LEGEND);
  const grouped = tree.items.some((item) => item.children.length);
  const view = html(
    "div",
    { class: "tools" },
    legend(colours),
    grouped ? button("open", "Open all", () => diagram.setOpen(tree.items, true)) : null,
    grouped ? button("close", "Close all", () => diagram.setOpen(tree.items, false)) : null,
    button("zoom-in", "+", () => diagram.magnify(1.5), "Zoom in"),
    button("zoom-out", "−", () => diagram.magnify(1 / 1.5), "Zoom out"),
    button("fit", "Fit", () => diagram.fit()),
    saveButton("topology", () => diagram.element),
  );
  const lead = [
    `From ${formatTime(from)} to ${formatTime(until)}. Dots are messages.`,
    playback.gauges.size ? "Bars are queues." : "",
    tree.items.some(({ id, kind }) => kind === "process" && !playback.states.has(id))
      ? "A process without a state lights up at its events."
      : "",
    grouped ? "Click a group to open or close it." : "",
  ].join(" ");
  const parts = [view, diagram.element, controls(playback), readout(tree, playback, diagram)];
  return section("animation", "Animation", lead, html("div", { class: "player" }, ...parts));
}

/**
 * @param {Playback} playback
 * @returns {HTMLElement}
 */
function controls(playback) {
  const { from, until } = playback.replay;
  const { play, pause } = playButton(playback);
  const step = (count) => () => {
    pause();
    playback.stepBy(count);
  };
  const slider = html("input", { type: "range", max: SLIDER_STEPS, "aria-label": "Time" });
  slider.addEventListener("input", () =>
    playback.seek(d3.interpolateNumber(from, until)(slider.valueAsNumber / SLIDER_STEPS)),
  );
  const clock = html("output", { class: "clock", "aria-live": "off" });
  playback.listeners.push(() => {
    slider.value = (SLIDER_STEPS * (playback.time - from)) / (until - from || 1);
    clock.textContent = formatClock(playback.time, until, playback.speed / 100);
  });
  return html(
    "div",
    { class: "tools controls" },
    play,
    button("back", "‹ Step", step(-1), "Back one event"),
    button("step", "Step ›", step(1), "Forward one event"),
    slider,
    clock,
    speedMenu(playback),
  );
}

/**
 * @param {Playback} playback
 * @returns {{play: HTMLButtonElement, pause: () => void}}
 */
function playButton(playback) {
  const { from, until } = playback.replay;
  /** @type {?{stop: () => void}} */
  let timer = null;
  const play = html("button", { type: "button", "data-action": "play" }, "Play");
  const pause = () => {
    timer?.stop();
    timer = null;
    play.textContent = "Play";
  };
  play.addEventListener("click", () => {
    if (timer) return pause();
    if (playback.time >= until) playback.seek(from);
    play.textContent = "Pause";
    let before = 0;
    timer = d3.timer((now) => {
      // A hidden tab gets no frames, and should come back where it was.
      playback.seek(playback.time + (Math.min(now - before, 250) / 1000) * playback.speed);
      before = now;
      if (playback.time >= until) pause();
    });
  });
  return { play, pause };
}

/**
 * @param {Playback} playback
 * @returns {HTMLSelectElement}
 */
function speedMenu(playback) {
  const option = (factor) =>
    html("option", { value: factor }, `${formatTime(factor * playback.naturalSpeed)} a second`);
  const menu = html("select", { "aria-label": "Speed" }, ...SPEED_FACTORS.map(option));
  menu.value = 1;
  menu.addEventListener("change", () => {
    playback.speed = menu.value * playback.naturalSpeed;
    playback.announce();
  });
  return menu;
}

/**
 * The last event, in words.
 * @type {(tree: Tree, playback: Playback, diagram: Diagram) => HTMLElement}
 */
function readout(tree, playback, diagram) {
  const element = html("p", { class: "readout" });
  playback.listeners.push(() => {
    const { events } = playback.replay;
    const [, node, text] = events[playback.step - 1] ?? [];
    const notes = (playback.notes.get(playback.step) ?? []).map(([, note]) => ` “${note}”`);
    const { moving, drawn } = diagram.counts;
    element.replaceChildren(
      `Event ${formatNumber(playback.step)} of ${formatNumber(events.length)}`,
      drawn < moving ? ` (${drawn} of ${formatNumber(moving)} messages drawn)` : "",
      text ? html("b", {}, ` ${tree.items[node].name} `) : "",
      text ?? "",
      notes.slice(0, 8).join(""),
    );
  });
  return element;
}
