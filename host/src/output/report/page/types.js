// The data that the executable writes into the page. Times are in seconds.

/**
 * A process, a group of them, or the `rest` of a group that the report leaves out.
 * @typedef {object} NodeData
 * @property {"process" | "array" | "module" | "rest"} kind
 * @property {number | null} parent
 * @property {string} name
 * @property {string} label The name within its module.
 * @property {string} model Empty unless all its processes share one.
 * @property {number} count The processes that it stands for.
 * @property {string | null} gauge The level shown as its queue.
 * @property {[number, number] | null} position
 */

/**
 * A model's icons, each the data of a path in a square of 24.
 * @typedef {{plain: string | null, states: [state: string, path: string][]}} Icons
 */

/**
 * A channel from each of some nodes to each of others.
 * @typedef {{from: number[], to: number[], label: string, answers?: true}} Bundle
 */

/**
 * The stretch of the run that is animated. A `step` counts the events handled so far.
 * @typedef {object} Replay
 * @property {number} from
 * @property {number} until
 * @property {[time: number, node: number, text: string, flight: number | null][]} events
 * @property {[step: number, from: number, to: number, sent: number, due: number][]} flights
 * @property {[step: number, time: number, node: number, state: string][]} states
 * @property {[step: number, node: number, value: number][]} gauges
 * @property {[step: number, text: string][]} notes
 */

/**
 * A level over the whole run, in equal spans of time.
 * @typedef {object} Series
 * @property {string} process
 * @property {string} stat
 * @property {string | null} unit
 * @property {number} from
 * @property {number} width
 * @property {[mean: number, min: number, max: number][]} spans
 */

/**
 * @typedef {object} Statistic
 * @property {string} process
 * @property {string} stat
 * @property {boolean} pooled It is over an array, which `process` names.
 * @property {Record<string, any>} figures As in the JSON of `run`.
 * @property {{low: number, high: number, counts: number[]} | null} histogram
 */

/**
 * @typedef {object} RunData
 * @property {Record<string, any>} result As in the JSON of `run`, without the statistics.
 * @property {Record<string, any>} run As in the JSON of `run`.
 * @property {string} seed As text, since a number would lose its last digits.
 * @property {number} processes
 * @property {number} warmup
 * @property {number} end The time that the levels run to.
 * @property {string[]} warnings Of the models.
 * @property {{seconds: number, sentence: string} | null} suggestion Of a warm-up time.
 * @property {Record<string, number>[]} partitions
 * @property {NodeData[]} nodes The first members of every array come before the later ones of any.
 * @property {Bundle[]} bundles
 * @property {Record<string, Icons | null>} icons By model.
 * @property {Replay} replay
 * @property {Series[]} levels
 * @property {Statistic[]} statistics
 * @property {[time: number, process: string, text: string][]} log
 */

/**
 * One statistic of a sweep, with a row for each point that has it.
 * @typedef {object} Curve
 * @property {string} process
 * @property {string} stat
 * @property {string} field
 * @property {string | null} unit
 * @property {[point: number, replications: number, mean: ?number, low: ?number, high: ?number][]} rows
 */

/**
 * @typedef {object} SweepData
 * @property {{key: string, values: string[], numbers: ?number[], unit: ?string}[]} axes
 * @property {[least: number, most: number]} replications At a point.
 * @property {Curve[]} curves
 */

/** @typedef {{agree: boolean, runs: {result: Record<string, any>, run: Record<string, any>}[]}} CompareData */

/**
 * @typedef {object} Page
 * @property {"run" | "sweep" | "compare"} kind
 * @property {string} title
 * @property {string} version
 * @property {string[]} omitted What the report leaves out, in sentences.
 * @property {any} data
 */
