import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses, so that the built folder can be served from anywhere.
  base: "./",
  build: { chunkSizeWarningLimit: 1000, assetsInlineLimit: 0 },
  preview: { host: "127.0.0.1" },
});
