// What the server sends and takes, and what the page makes of it. Times are in seconds. `Statistic`,
// `Icons`, `Item` and the like are the report's.

declare global {
  const d3: any;
  const Plot: any;
}

/** Keys and places in lists, from the top of the text. */
export type Path = (string | number)[];

export interface TomlNode {
  toml: string;
  string?: string;
  entries?: [string, TomlNode][];
  items?: TomlNode[];
  lines: [first: number, last: number];
}

export interface Document {
  name: string;
  text: string;
  /** Null while the text is not TOML. */
  tree: TomlNode | null;
  revision: number;
  canUndo: boolean;
  canRedo: boolean;
  isUnsaved: boolean;
  isNew: boolean;
  disk: "same" | "changed" | "removed";
}

export interface Place {
  file: string | null;
  line: number;
  column: number;
  end_column: number;
}

export interface Problem {
  message: string;
  help?: string | null;
  notes?: string[];
  /** In this text, and in another file if that is where the fault lies. */
  place?: Place | null;
  elsewhere?: Place | null;
  path?: Path | null;
}

export interface Check {
  revision: number;
  problem?: Problem;
  processes?: number;
  end?: number | null;
  warnings?: string[];
  included?: { file: string; modules: TomlNode }[];
}

export type Outline = Pick<RunData, "nodes" | "bundles" | "icons">;

export interface Param {
  name: string;
  doc: string;
  kind: string;
  required: boolean;
  default: string | null;
  processes: boolean;
  /** The output on whose channels it is given, if not on the process. */
  channels: string | null;
  fields: Param[];
}

export interface PortInfo {
  name: string;
  doc: string;
  /** Empty if it is not known. */
  message: string;
  channels: "one" | "at-most-one" | "at-least-one" | "any";
}

export interface Model {
  name: string;
  doc: string;
  params: Param[];
  inputs: PortInfo[];
  outputs: PortInfo[];
  icons: Icons | null;
}

export interface Plugin {
  version: string;
  isStock: boolean;
  doc: string;
  models: Model[];
  modules: TomlNode | null;
}

/** A plugin that no longer loads keeps its last description. */
export interface PluginEntry {
  name: string;
  plugin: Plugin | null;
  problem: string | null;
}

export interface Constants {
  engines: { name: string; advice: string; unit: "threads" | "workers" | null }[];
  examples: { name: string; text: string }[];
}

export interface Run {
  number: number;
  status: "loading" | "running" | "paused" | "stopping" | "ended" | "failed";
  /** The changes that it took on the way, as `--set` and `--use` write them. */
  legs: { from: number; changes: string[] }[];
  /** From the run before; null if more than values differ. */
  differences: string[] | null;
  warnings: string[];
  problem: string | null;
  result: Record<string, any> | null;
  /** While it is under way they end before the value of the last `--end`. */
  commands: string;
  /** Of the latest run only: what going on would change, or null if it cannot. */
  pending?: string[] | null;
  rebuilt?: string[];
}

/** The latest run at one time. Nodes are those of its outline. */
export interface Picture {
  time: number;
  events: number;
  states: [node: number, state: string][];
  queues: [node: number, length: number][];
  flights: [from: number, to: number, sent: number, due: number][];
  /** After a step, its first events. */
  handled: [node: number, text: string][];
  linesLeftOut: number;
  statistics: Statistic[];
}

export interface Curve {
  spans: [from: number, until: number, mean: number][];
  /** Since the warm-up. */
  mean: number | null;
}

/** All that the tabs share. */
export interface Board {
  constants: Constants;
  document: Document;
  check: Check | null;
  outline: Outline | null;
  palette: PluginEntry[];
  runs: Run[];
  runOutline: Outline | null;
  picture: Picture | null;
  /** The picture's time, as `--end` takes it. */
  reached: string;
  /** Those of a run that has ended. */
  statistics: Statistic[] | null;
  log: [time: number, process: string, text: string][] | null;
  notices: { number: number; text: string }[];
  tabs: number;
}

export type News = Partial<Board> & { clock: number };

export type Edit =
  | { set: { path: Path; value: string } }
  | { append: { path: Path; value: string } }
  | { remove: { path: Path } }
  | { rename: { path: Path; name: string } }
  | { move: { path: Path; into: Path } };

export type Order = { play: number | null } | "pause" | "step" | "stop";

export type Change =
  | { type: { revision: number; text: string; gesture?: string } }
  | { edit: { revision: number; edits: Edit[]; gesture?: string } }
  | "undo"
  | "redo"
  | "reload"
  | { save: { overwrites: boolean } }
  | { start: { engine: { name: string | null; width: number | null }; order: Order } }
  | { steer: Order }
  | { continue: { order: Order; rebuilt: boolean } }
  | { forget: { run: number } };

export type Request =
  | { news: { tab: string; since: number } }
  | { leave: { tab: string } }
  | { change: { since: number; change: Change } }
  | { curves: { run: number; names: string[] } }
  | "export";

/** A module. Only one of this file has a path, and can be edited. */
export interface Definition {
  name: string;
  node: TomlNode;
  path: Path | null;
  origin: string;
}

/** An input, an output, or both. */
export interface Port {
  name: string;
  input?: PortInfo;
  output?: PortInfo;
  /** What its model takes for each channel out of it. */
  params?: Param[];
  /** A module's port that stands for many. */
  isList?: boolean;
}

/** An entry of `processes`: a process, an array or an instance. */
export interface Block extends Point {
  key: string;
  name: string;
  path: Path;
  node: TomlNode;
  /** The name of its model or module. */
  kind: string;
  model?: Model;
  module?: Definition;
  /** An array's size, as an expression. */
  count?: string;
  ports: Port[];
  width: number;
  height: number;
}

/** `name[index].port[item]`. */
export interface Address {
  name: string;
  index?: string;
  port: string;
  item?: string;
}

export interface End {
  text: string;
  path: Path;
  address?: Address;
  block?: Block;
}

/** An entry of `channels` or of `links`. */
export interface Wire {
  key: string;
  path: Path;
  node: TomlNode;
  isLink: boolean;
  ends: End[];
}

export interface Terminal {
  block: Block;
  port: Port;
}

/** The topology or a module, as the canvas shows it. */
export interface Level {
  path: Path;
  node: TomlNode | undefined;
  module?: Definition;
  /** What the names of its processes start with in a run. */
  prefix: string;
  isEditable: boolean;
  blocks: Block[];
  wires: Wire[];
  /** The inner ends of a module's ports. */
  gates: (End & { name: string })[];
}

/** What the palette offers. */
export interface Part {
  key: "model" | "module";
  name: string;
}

export interface Field {
  key: string;
  label: string;
  value: string;
  hint?: string;
  placeholder?: string;
  /** It makes the field a menu. */
  options?: [value: string, label: string][];
  /** Where the value stands in the text, for the errors that belong to it. */
  path?: Path;
  /** It is shown only on request. */
  isRare?: boolean;
  /** The value is taken when the user leaves the field, and not at every key. */
  isDeferred?: boolean;
  /** The field would go with its key, so an empty value is taken only when the user leaves it. */
  isKept?: boolean;
  /** It throws an `Error` for a value that will not do. */
  edits: (value: string, level: Level) => Edit[];
  done?: (value: string) => void;
}

export interface Form {
  key: string;
  title: string;
  subtitle?: string;
  doc?: string;
  path: Path;
  sections: { title: string; fields: Field[] }[];
  actions: [label: string, act: () => void][];
}
