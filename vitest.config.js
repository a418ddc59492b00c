import { defineConfig } from "vitest/config";

// No test is about time; the limit only has to outlast a slow, busy machine.
export default defineConfig({ test: { include: ["test/**/*.test.js"], testTimeout: 120_000 } });
