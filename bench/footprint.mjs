// Run in a process of its own, so that the peak is this problem's. Prints the bytes that one solve added.
import { solve } from "blockheat";

const problem = JSON.parse(process.argv[2]);
solve({ ...problem, cells: 8 });
const before = process.resourceUsage().maxRSS;
solve(problem);
console.log(1024 * (process.resourceUsage().maxRSS - before));
