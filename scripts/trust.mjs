// npm run trust [-- DRAWS [PATTERN]]: solves random problems with closed forms, and counts how each came out.
import { solve } from "blockheat";
import { FAMILIES, trial } from "../test/closed-forms.js";

const [draws = 300, pattern = ""] = process.argv.slice(2);
const SOUND = ["right", "warned", "refused"];
/** A search for accuracy takes many solves, so it gets this share of the draws. */
const ACCURACY_SHARE = 0.1;

for (const [mode, count] of [
  ["cells", Number(draws)],
  ["accuracy", Math.ceil(draws * ACCURACY_SHARE)],
]) {
  const totals = {};
  for (const family of Object.keys(FAMILIES).filter((name) => new RegExp(pattern).test(`${mode} ${name}`))) {
    const [counts, began] = [{}, performance.now()];
    let worst = 0;
    for (let seed = 1000; seed < 1000 + count; seed++) {
      const { verdict, miss, problem, warnings } = trial(solve, family, seed, mode === "accuracy");
      for (const tally of [counts, totals]) tally[verdict] = (tally[verdict] ?? 0) + 1;
      if (verdict === "right") worst = Math.max(worst, miss);
      if (SOUND.includes(verdict)) continue;
      process.exitCode = 1;
      if (counts[verdict] <= 3)
        console.log(
          `  ${verdict}, ${miss?.toPrecision(2)} of the limit: ${JSON.stringify(problem)} ${warnings[0] ?? ""}`,
        );
    }
    const seconds = ((performance.now() - began) / 1000).toFixed(0);
    console.log(
      `${mode}, ${family}: ${JSON.stringify(counts)}, quiet up to ${worst.toFixed(2)} of the limit, ${seconds} s`,
    );
  }
  console.log(`${mode} in all: ${JSON.stringify(totals)}`);
}
