export { plotConvergence, plotLines, plotMap } from "./charts.js";
export { Figure } from "./figure.js";
export type { LineOptions, Series } from "./lines.js";
export type { MapData, MapOptions } from "./map.js";
export { plotProbes, plotSnapshot, type SnapshotOptions } from "./solutions.js";
