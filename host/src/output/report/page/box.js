// A process or a closed group in the diagram, with its state and its queue.

const MOST_SLOTS = 12;

class Box {
  /**
   * @param {Item} item
   * @param {Item[]} members The processes that it stands for.
   * @param {() => void} toggle
   */
  constructor(item, members, toggle) {
    const { width, height, children } = item;
    this.item = item;
    this.members = members;
    this.shown = "";
    this.title = svg("title");
    this.fills = svg("g");
    const hasIcon = item.icons && !isDot(item);
    this.icon = hasIcon ? svg("path", { class: "icon", transform: "translate(8 10)" }) : null;
    this.indent = hasIcon ? ICON_WIDTH : 0;
    const middle = (width + this.indent) / 2;
    this.caption = svg("text", { class: "caption", x: middle, y: 34 });
    this.queue = svg("g", { class: "queue" });
    const label = children.length ? `+ ${groupLabel(item)}` : shorten(item.label, LONGEST_LABEL);
    const rx = isDot(item) ? 2 : 3;
    this.element = svg(
      "g",
      {
        class: `box ${isDot(item) ? "dot" : item.kind}`,
        ...placed(item),
        ...(children.length && toggling(item, toggle)),
      },
      this.title,
      children.length ? svg("rect", { class: "stack", x: 4, y: 4, width, height, rx }) : null,
      svg("rect", { class: "ground", width, height, rx }),
      this.fills,
      svg("rect", { class: "edge", width, height, rx }),
      this.icon,
      isDot(item) ? null : svg("text", { class: "name", x: middle, y: 19 }, label),
      isDot(item) ? null : this.caption,
      this.queue,
    );
  }

  /**
   * @param {Playback} playback
   * @param {boolean} handling Whether the event just stepped to is its own.
   */
  update(playback, handling) {
    const states = this.members.map(({ id }) => playback.state(id)).filter((state) => state);
    const shares = d3.sort(
      d3.rollups(states, (same) => same.length, String),
      ([state]) => state,
    );
    const queue = d3.sum(this.members, ({ id }) => playback.gauge(id));
    const active = !shares.length && this.members.some(({ id }) => playback.isActive(id));
    const shown = JSON.stringify([shares, queue, handling, active]);
    if (shown === this.shown) return;
    this.shown = shown;
    this.element.classList.toggle("handling", handling);
    this.element.classList.toggle("active", active);
    this.showStates(shares, playback.colours);
    this.showQueue(queue);
    const { name, model, kind } = this.item;
    const gauge = this.members.find((member) => member.gauge)?.gauge;
    const lines = kind === "rest" ? ["Left out of this report"] : [name, model];
    lines.push(...shares.map(this.describe, this), gauge && `${gauge}: ${formatNumber(queue)}`);
    this.title.textContent = lines.filter((line) => line).join("\n");
  }

  /** @type {(share: [state: string, count: number]) => string} */
  describe([state, count]) {
    return this.members.length > 1 ? `${count} ${state}` : state;
  }

  /**
   * Fills the box with each state's colour, in proportion to the members that are in it.
   * @param {[state: string, count: number][]} shares
   * @param {Map<string, string>} colours
   */
  showStates(shares, colours) {
    const { width, height, model, count } = this.item;
    const unit = width / d3.sum(shares, ([, members]) => members);
    let x = 0;
    const parts = shares.map(([state, members]) => {
      const part = svg("rect", { x, width: members * unit, height, fill: colours.get(state) });
      x += members * unit;
      return part;
    });
    this.fills.replaceChildren(...parts);
    const notable = shares.find(([state]) => state !== "idle") ?? shares[0];
    const kind = model.slice(model.indexOf(".") + 1) || `${formatNumber(count)} processes`;
    this.caption.textContent = shorten(
      notable ? this.describe(notable) : kind,
      Math.floor((width - this.indent) / 6),
    );
    const { plain, states = [] } = this.item.icons ?? {};
    this.icon?.setAttribute("d", states.find(([it]) => it === notable?.[0])?.[1] ?? plain ?? "");
  }

  /** @param {number} length */
  showQueue(length) {
    const { width } = this.item;
    if (!length) return this.queue.replaceChildren();
    const text = formatNumber(length);
    if (isDot(this.item)) {
      return this.queue.replaceChildren(svg("text", { class: "tiny", x: width / 2, y: 10 }, text));
    }
    const slots = Number.isInteger(length) ? clamp(length, 0, MOST_SLOTS) : 0;
    const slot = (index) => svg("rect", { x: 1 + 6 * index, y: -13, width: 4, height: 10 });
    const count = svg("text", { x: 3 + 6 * slots, y: -4 }, text);
    this.queue.replaceChildren(...d3.range(slots).map(slot), count);
  }
}
