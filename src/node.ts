/** Node's process, or undefined in a browser. Node's modules are looked up on it, so bundlers see no import of them. */
export const node = typeof globalThis.process?.getBuiltinModule === "function" ? globalThis.process : undefined;
