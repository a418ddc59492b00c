import { defineConfig } from "vitest/config";

// No test is about time; the limits only have to outlast a slow, busy machine.
const project = (name, pattern) => ({ test: { name, include: [pattern], testTimeout: 180_000, hookTimeout: 180_000 } });

// Only `core` runs with Node alone. The others need programs that .ci/run installs.
export default defineConfig({
  test: {
    projects: [
      project("core", "test/*.test.js"),
      project("readers", "test/readers/*.test.js"),
      project("browser", "test/browser/*.test.js"),
    ],
  },
});
