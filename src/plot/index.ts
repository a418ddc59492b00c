export { plotConvergence, plotLines, plotMap } from "./charts.js";
export { Figure } from "./figure.js";
export { plotProbes } from "./histories.js";
export type { LineOptions, Series } from "./lines.js";
export type { MapData, MapOptions } from "./map.js";
export { plotSnapshot, type SnapshotOptions } from "./snapshots.js";
