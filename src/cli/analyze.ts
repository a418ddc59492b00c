import { type Analysis, analyze } from "../analysis/analyze.js";
import { OPTIMAL, stencilBlocks } from "../analysis/blocks.js";
import { labelled, table } from "./table.js";

export interface AnalyzeFlags {
  c?: string;
  stencil?: string;
  json?: boolean;
}

const section = (title: string, body: string) => `${title}\n${body.replace(/^(?=.)/gm, "  ")}`;

/** Matrices of equal height, side by side. */
function beside(matrices: Record<string, readonly (readonly string[])[]>): string {
  const entries = Object.entries(matrices);
  return table(
    entries[0][1].map((_, i) =>
      entries.flatMap(([name, rows], k) => [i ? "" : `${k ? "  " : ""}${name} =`, ...rows[i]]),
    ),
  );
}

function series(coefficients: readonly string[], term: (k: number) => string): string {
  const terms = coefficients.flatMap((coefficient, k) =>
    coefficient === "0" ? [] : `${coefficient} ${term(k)}`.trim(),
  );
  return `${[...terms, "…"].join(" + ").replaceAll("+ -", "- ")}`;
}

function stability({ stable, modesGrow, growth, family }: Analysis): [string, string][] {
  const failed = modesGrow
    ? "UNSTABLE: some Fourier modes grow"
    : "UNSTABLE by the energy test, though no Fourier mode grows";
  const lines: [string, string][] = [["stability", stable ? "stable: the energy never grows" : failed]];
  if (growth) {
    const place = growth.on === "periodic grid" ? "the energy on a periodic grid" : `the form of the ${growth.on}`;
    lines.push(["", `u = (${growth.vector.join(", ")}) gives ${place} a rate of +${growth.rate} /h`]);
  }
  if (family)
    lines.push(["", `the energy argument holds for ${family.stableRange.map((c) => c.toFixed(4)).join(" < c < ")}`]);
  return lines;
}

function summary(analysis: Analysis): string {
  const { order, filteredOrder, stableStep, family, modesGrow } = analysis;
  const orders =
    order === 0 ? "0: it does not solve the heat equation" : `${order}, and ${filteredOrder} once filtered`;
  return labelled([
    ...stability(analysis),
    ["order", order === null || modesGrow ? "none" : `${orders}${family ? ` (the best c is ${family.optimalC})` : ""}`],
    ["RK6 step", stableStep === null ? "none" : `at most ${stableStep.toPrecision(4)} h²/α on a periodic axis`],
  ]);
}

function penaltyTable({ penalties, firstCellPenalties, whyNoPenalties }: Analysis): string {
  if (!penalties) return `This stencil has no DG form: ${whyNoPenalties}.`;
  return table([
    ["", ...Object.keys(penalties)],
    ["inside, α = β = 1/2", ...Object.values(penalties)],
    ["first cell, α = 1, β = 0", ...Object.values(firstCellPenalties)],
  ]);
}

function formSection(title: string, form: Analysis["interfaceForm"]): string[] {
  if (!form) return [];
  const { negative, zero, positive } = form.inertia;
  return [section(title, `${table(form.matrix)}\ninertia: ${negative} negative, ${zero} zero, ${positive} positive`)];
}

function textReport(analysis: Analysis): string {
  const { c, blocks, wallBlocks, truncation, expansion } = analysis;
  const inDerivatives = (terms: string[]) => series(terms, (k) => `h^${k - 2} u^(${k})`);
  const inOmega = (terms: string[]) => series(terms, (k) => (k ? `${k % 2 ? "i" : ""}(ωh)^${k}` : ""));
  const errors = Object.entries(truncation).flatMap(([place, points]) =>
    points.map((terms, i): [string, string] => [`${place}, ${i ? "second" : "first"} point`, inDerivatives(terms)]),
  );
  const symbols =
    expansion &&
    labelled([
      ["h² Q̂₁", inOmega(expansion.slow)],
      ["h² Q̂₂", inOmega(expansion.fast)],
      ["sawtooth", inOmega(expansion.sawtooth)],
    ]);
  return [
    section(c === null ? "A two-point block scheme" : `The two-point block scheme with c = ${c}`, summary(analysis)),
    section("Blocks, times h²", beside({ ...blocks })),
    section("The cell by a Dirichlet wall, times h² (data: u, h² u_xx, h⁴ u_xxxx)", beside(wallBlocks)),
    section("DG penalties", penaltyTable(analysis)),
    ...formSection("Interface form M, times h", analysis.interfaceForm),
    ...formSection("Wall form, times h", analysis.wallForm),
    section("Truncation error, Qu - u_xx", labelled(errors)),
    ...(symbols ? [section("Symbols for small ωh", symbols)] : []),
  ].join("\n\n");
}

export function analyzeCommand({ c = OPTIMAL, stencil, json }: AnalyzeFlags): void {
  const weights = stencil?.split(",");
  const analysis = analyze(
    weights ? stencilBlocks(weights.slice(0, 6), weights.length > 6 ? weights.slice(6) : undefined) : c,
  );
  console.log(json ? JSON.stringify(analysis) : textReport(analysis));
}
