import { execFileSync } from "node:child_process";
import { inTurn, judge, seconds } from "./measure.mjs";

const PROGRAM = `
import { solve } from "blockheat";
solve({ domain: [[0, 1]], cells: 32, initial: 0, boundary: { value: "sin(t)" }, time: 0.1 }).at(0.5);
`;

export default async function startup() {
  const run = (code) => () => seconds(() => execFileSync(process.execPath, ["--input-type=module", "--eval", code]));
  const [empty, solving] = await inTurn([run(""), run(PROGRAM)], 15);
  judge("from import to a small problem's answer, beyond an empty Node", 1000 * (solving - empty), " ms", {
    most: 100,
  });
}
