// Preloaded into a process, to print its peak resident memory.
process.on("exit", () => console.error(`peak ${1024 * process.resourceUsage().maxRSS}`));
