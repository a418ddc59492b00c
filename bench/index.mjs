// npm run bench [-- SECTION...]
import { cpus } from "node:os";

const SECTIONS = ["rk6", "exponential", "curves", "reference", "threads", "startup", "memory"];
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !SECTIONS.includes(name));
if (unknown) throw new Error(`there is no section "${unknown}". Choose from: ${SECTIONS.join(", ")}`);

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of asked.length > 0 ? asked : SECTIONS) {
  console.log(`\n${name}`);
  await (await import(`./${name}.mjs`)).default();
}
