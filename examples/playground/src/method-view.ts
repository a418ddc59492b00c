import type { FilterName } from "blockheat";
import { Chart, keepDrawn } from "./chart.js";
import { element, messageOf, notify } from "./page.js";
import { type Errors, GRIDS, type Study, study } from "./study.js";

/** The slider counts 52nds, so that it stops on both -1/4 and -4/13. */
const DENOMINATOR = 52;
/** The grid whose points are drawn. */
const SHOWN = 2;

interface Curve {
  readonly label: string;
  readonly colour: string;
  readonly errors: Errors;
}

const commonFactor = (a: number, b: number): number => (b === 0 ? Math.abs(a) : commonFactor(b, a % b));

function fraction(numerator: number): string {
  const factor = commonFactor(numerator, DENOMINATOR);
  return numerator === 0 ? "0" : `${numerator / factor}/${DENOMINATOR / factor}`.replace("-", "−");
}

function drawErrors(canvas: HTMLCanvasElement, x: Float64Array, curves: readonly Curve[]): void {
  const reach = 1.1 * Math.max(...curves.flatMap(({ errors }) => [...errors.pointwise[SHOWN].map(Math.abs)]));
  const chart = new Chart(canvas, { label: "x", range: [0, 2 * Math.PI] }, { label: "error", range: [-reach, reach] });
  for (const [i, { errors, colour }] of curves.entries())
    chart.line(x, errors.pointwise[SHOWN], { colour, width: 1 + i, dots: i === 0 });
  chart.legend(curves.map(({ label, colour }) => [label, colour]));
}

function drawConvergence(canvas: HTMLCanvasElement, curves: readonly Curve[]): void {
  const ends = [GRIDS[0], GRIDS[GRIDS.length - 1]];
  // Fixed axes and guides, so that the eye sees the curve turn.
  const chart = new Chart(
    canvas,
    { label: "cells", range: [13, 132], log: true, ticks: GRIDS },
    { label: "rms error", range: [1e-12, 3e-2], log: true, ticks: [1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2] },
  );
  const finest = curves[curves.length - 1].errors.norms[GRIDS.length - 1];
  for (const order of [4, 5, 6]) {
    const guide = ends.map((cells) => finest * (ends[1] / cells) ** order);
    chart.line(ends, guide, { colour: "--faint", width: 1, dashed: true });
    chart.text(String(order), chart.x(ends[0]) - 8, chart.y(guide[0]), "right");
  }
  for (const { errors, colour } of curves) chart.line(GRIDS, errors.norms, { colour, dots: true });
  chart.legend(curves.map(({ label, colour }) => [label, colour]));
}

/** The controls for c and the filter, and the two charts that follow them. */
export function startMethodView(): void {
  const slider = element<HTMLInputElement>("c");
  const filter = element<HTMLSelectElement>("filter");
  const steps = [...element("steps").querySelectorAll("button")];
  const [errorCanvas, convergenceCanvas] = ["errors", "convergence"].map((id) => element<HTMLCanvasElement>(id));
  let shown: { result: Study; curves: Curve[] } | undefined;
  let current = new AbortController();

  function draw(): void {
    if (!shown || errorCanvas.clientWidth === 0) return;
    drawErrors(errorCanvas, shown.result.axes[SHOWN], shown.curves);
    drawConvergence(convergenceCanvas, shown.curves);
  }

  async function update(): Promise<void> {
    current.abort();
    current = new AbortController();
    const { signal } = current;
    element("c-label").textContent = `c = ${fraction(slider.valueAsNumber)}`;
    slider.ariaValueText = fraction(slider.valueAsNumber);
    for (const step of steps) step.ariaPressed = String(step.value === `${slider.value} ${filter.value}`);
    try {
      const result = await study(slider.valueAsNumber / DENOMINATOR, filter.value as FilterName, signal);
      const curves = [{ label: "unfiltered", colour: "--second", errors: result.raw }];
      if (filter.value !== "none") curves.push({ label: "filtered", colour: "--accent", errors: result.filtered });
      shown = { result, curves };
      element("slope").textContent = `slope ${result.filtered.order.toFixed(1)}`;
      draw();
    } catch (error) {
      if (!signal.aborted) notify(messageOf(error));
    }
  }

  for (const control of [slider, filter]) control.addEventListener("input", update);
  for (const step of steps) {
    step.addEventListener("click", () => {
      [slider.value, filter.value] = step.value.split(" ");
      update();
    });
  }
  element("error-caption").textContent = `The error at each point, on ${GRIDS[SHOWN]} cells`;
  keepDrawn(errorCanvas, draw);
  update();
}
