import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { defineConfig } from "vitest/config";

// BUILT=1 puts the minified package in the place of the source's entries.
const alias = process.env.BUILT
  ? [
      { find: /^.*\/src\/index\.ts$/, replacement: resolve("dist/index.js") },
      { find: /^.*\/src\/(io|plot|analysis|reference)\/index\.ts$/, replacement: resolve("dist/$1.js") },
    ]
  : [];

// These expect the source's own class of error.
const exclude = process.env.BUILT ? ["test/formula.test.js"] : [];

// No test is about time; the limits only have to outlast a slow, busy machine.
const project = (name, pattern) => ({
  test: { name, alias, include: [pattern], exclude, testTimeout: 180_000, hookTimeout: 180_000 },
});

// `core` and the long `studies` run with Node alone. The others need programs that .ci/run installs.
export default defineConfig({
  test: {
    // By default a machine of two cores would use one.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    projects: [
      project("core", "test/*.test.js"),
      project("studies", "test/studies/*.test.js"),
      project("readers", "test/readers/*.test.js"),
      project("mpi", "test/mpi/*.test.js"),
      project("browser", "test/browser/*.test.js"),
      project("nodes", "test/nodes/*.test.js"),
    ],
  },
});
