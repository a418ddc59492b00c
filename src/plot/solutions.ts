/** The pictures of a run, as the command and the file writers use them. */

export { plotProbes } from "./histories.js";
export { type Profile, plotProfiles, profileOf, spreadOver } from "./profiles.js";
export { plotSnapshot, type SnapshotOptions } from "./snapshots.js";
