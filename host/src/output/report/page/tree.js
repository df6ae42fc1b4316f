// The topology as a tree of groups that open and close, and the links between what is visible.

/**
 * @typedef {object} Shape
 * @property {number} id
 * @property {?Item} up
 * @property {Item[]} children
 * @property {boolean} open
 * @property {Icons | null} [icons]
 * @property {number} x Of its centre.
 * @property {number} y
 * @property {number} width
 * @property {number} height
 * @typedef {NodeData & Shape} Item
 */

/**
 * The channels between two visible items. `bends` are the points that it passes on the way.
 * @typedef {{from: Item, to: Item, twoWay: boolean, labels: Set<string>, bends: Point[]}} Link
 * @typedef {{x: number, y: number}} Point
 */

/** Groups are opened at first while no more items than this are visible. */
const FIRST_VISIBLE = 36;
/** An array of more members than this starts closed. */
const SMALL_ARRAY = 6;
/** A bundle of more lines than this is drawn as one, to the group around its ends. */
const MOST_LINES = 64;

class Tree {
  /** @param {Pick<RunData, "nodes" | "bundles" | "icons">} data */
  constructor({ nodes, bundles, icons }) {
    const shape = () => ({ up: null, children: [], open: false, x: 0, y: 0, width: 0, height: 0 });
    this.bundles = bundles;
    /** @type {Item} */
    this.root = { ...shape(), id: -1, kind: "module", name: "", label: "", open: true };
    /** @type {Item[]} */
    this.items = nodes.map((node, id) => ({ ...node, ...shape(), id, label: labelOf(node) }));
    for (const item of this.items) {
      item.icons = icons[item.model];
      item.up = item.parent === null ? this.root : this.items[item.parent];
      item.up.children.push(item);
    }
    this.openAtFirst();
  }

  /** Opens whole levels, so that groups which are alike look alike. */
  openAtFirst() {
    let level = this.root.children;
    let visible = level.length;
    while (level.length) {
      const small = (item) => item.kind === "module" || item.children.length <= SMALL_ARRAY;
      const groups = level.filter((item) => item.children.length && (small(item) || visible === 1));
      const added = d3.sum(groups, (group) => group.children.length - 1);
      if (visible > 1 && visible + added > FIRST_VISIBLE) return;
      for (const group of groups) group.open = true;
      visible += added;
      level = groups.flatMap((group) => group.children);
    }
  }

  /**
   * The item that stands for a node: itself, or the outermost closed group around it.
   * @param {number} id
   * @returns {Item}
   */
  visible(id) {
    let outermost = this.items[id];
    for (let item = outermost.up; item; item = item.up) if (!item.open) outermost = item;
    return outermost;
  }

  /** @returns {Link[]} */
  links() {
    /** @type {Map<string, Link>} */
    const links = new Map();
    for (const bundle of this.bundles) {
      for (const [from, to] of this.pairs(bundle)) {
        const back = from === to ? undefined : links.get(`${to.id} ${from.id}`);
        const key = `${from.id} ${to.id}`;
        // A channel that is answered keeps its direction, and gains only the label.
        if (back) back.twoWay ||= !bundle.answers;
        else if (!links.has(key)) links.set(key, { from, to, twoWay: false, labels: new Set() });
        (back ?? links.get(key)).labels.add(bundle.label);
      }
    }
    return [...links.values()];
  }

  /**
   * @param {Bundle} bundle
   * @returns {[Item, Item][]}
   */
  pairs(bundle) {
    const ends = [bundle.from, bundle.to].map((ids) => [...new Set(ids.map(this.visible, this))]);
    const crowded = ends[0].length * ends[1].length > MOST_LINES;
    const [senders, receivers] = crowded ? ends.map((items) => [items.reduce(around)]) : ends;
    const drawn = ([from, to]) =>
      from === to
        ? crowded || from.kind === "process" || bundle.from.length > 1
        : !ancestry(from).includes(to) && !ancestry(to).includes(from);
    return d3.cross(senders, receivers).filter((pair) => pair[0].up && drawn(pair));
  }
}

/** @type {(node: NodeData) => string} */
function labelOf({ kind, label, count }) {
  return kind === "rest" ? `${formatNumber(count)} more` : label;
}

/**
 * The groups from the root down to an item, and the item.
 * @type {(item: Item) => Item[]}
 */
const ancestry = (item) => (item.up ? [...ancestry(item.up), item] : [item]);

/**
 * The smallest item that is or holds both.
 * @type {(a: Item, b: Item) => Item}
 */
function around(a, b) {
  const others = ancestry(b);
  return ancestry(a).findLast((item) => others.includes(item));
}
