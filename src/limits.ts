/** Every limit on input. docs/problems.md states them for users. */
export const LIMITS = {
  formulaLength: 50_000,
  formulaDepth: 200,
  parameters: 10_000,
  fields: 256,
  /** Of each of these lists, and of the patches on one face. */
  regions: 2000,
  /** The boxes that the edges of regions and patches cut the domain into. */
  bricks: 100_000,
  /** Along one axis. */
  stretches: 5000,
  outputs: 200_000,
  probes: 10_000,
  stops: 100,
  tableValues: 20_000_000,
  /** In a table over u. */
  propertyKnots: 10_000,
  fileBytes: 256 * 2 ** 20,
  /** In a CSV file. */
  lineLength: 1_000_000,
  /** WebAssembly addresses 4 GiB; the rest is left for plans and scratch rows. */
  workingBytes: 3.9 * 2 ** 30,
  snapshotBytes: 4 * 2 ** 30,
  steps: 1e9,
  /** Steps times points: about half a day on one core. */
  pointSteps: 1e13,
} as const;
