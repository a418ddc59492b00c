// npm run bench [-- SECTION...]
import { cpus } from "node:os";

// Memory goes first: a child process inherits the peak of its parent.
const SECTIONS = [
  "memory",
  "mpi",
  "curved",
  "rk6",
  "exponential",
  "curves",
  "race",
  "reactions",
  "stiff",
  "multigrid",
  "bodies",
  "hot",
  "auto",
  "reference",
  "threads",
  "files",
  "startup",
];
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !SECTIONS.includes(name));
if (unknown) throw new Error(`there is no section "${unknown}". Choose from: ${SECTIONS.join(", ")}`);

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of asked.length > 0 ? asked : SECTIONS) {
  console.log(`\n${name}`);
  await (await import(`./${name}.mjs`)).default();
}
