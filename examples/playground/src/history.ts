import type { Snapshot } from "blockheat";
import { Chart, keepDrawn, type Range, seriesColour } from "./chart.js";
import { cover, extentOf, valueAt } from "./geometry.js";
import { describePlace, element, keyed } from "./page.js";
import type { Probes } from "./run.js";
import { batchFor, thinOut } from "./thin-out.js";
import { fieldLabel, timeUnitFor } from "./units.js";

const MOST_FLOWS = 32;
/** With so few frames, the lines between them are only a guide. */
const MOST_DOTS = 20;

interface Curve {
  readonly label: string;
  readonly read: (field: Snapshot) => number;
  /** As far as the frames have been read. */
  readonly values: number[];
}

/** The probes' values, or the heat flows, over time. A click on it goes to that time. */
export class HistoryChart {
  readonly #canvas = element<HTMLCanvasElement>("history");
  readonly #subject = element<HTMLSelectElement>("subject");
  #probes: Probes = [];
  /** By subject and field. */
  #curves = new Map<string, Curve[]>();
  #frameAt: ((offset: number) => number) | undefined;

  constructor(redraw: () => void, seek: (frame: number) => void) {
    keepDrawn(this.#canvas, redraw);
    this.#subject.addEventListener("input", redraw);
    const follow = ({ offsetX }: MouseEvent) => this.#frameAt && seek(this.#frameAt(offsetX));
    this.#canvas.addEventListener("click", follow);
    this.#canvas.addEventListener("pointermove", (event) => event.buttons === 1 && follow(event));
  }

  /** Hides it, until a run has more than a steady state to show. */
  clear(): void {
    element("histories").hidden = true;
    this.#curves = new Map();
    this.#frameAt = undefined;
  }

  begin(first: Snapshot, probes: Probes): void {
    this.clear();
    const [ofProbes, ofFlows] = this.#subject.options;
    const hadProbes = !ofProbes.disabled;
    this.#probes = probes;
    ofProbes.disabled = probes.length === 0;
    ofFlows.disabled = first.flowNames.length === 0;
    if (ofProbes.disabled) ofFlows.selected = true;
    else if (ofFlows.disabled || !hadProbes) ofProbes.selected = true;
    element("histories").hidden = first.time === Infinity || (ofProbes.disabled && ofFlows.disabled);
  }

  draw(snapshots: readonly Snapshot[], field: Snapshot): void {
    if (this.#canvas.clientWidth === 0) return;
    const isFlow = this.#subject.value === "flows";
    const all = this.#read(snapshots, field, isFlow);
    // An insulated face would only add a line at zero.
    const moving = isFlow ? all.filter(({ values }) => values.some(Boolean)) : all;
    const curves = moving.length > 0 ? moving : all;

    const [first, last] = [snapshots[0].time, snapshots[snapshots.length - 1].time];
    const unit = timeUnitFor(last, field.units);
    const times = snapshots.map(({ time }) => time / unit.size);
    const span: Range = first < last ? [first / unit.size, last / unit.size] : cover([times[0], times[0]]);
    const lines = curves.map(({ values }) => {
      const kept = thinOut(values, batchFor(values.length));
      return [kept.map((i) => times[i]), kept.map((i) => values[i])] as const;
    });
    const [low, high] = cover(extentOf(Float64Array.from(lines.flatMap(([, values]) => values))));
    const margin = (high - low) / 16;
    const chart = new Chart(
      this.#canvas,
      { label: unit.name ? `t (${unit.name})` : "t", range: span },
      { label: isFlow ? "heat in" : fieldLabel(field), range: [low - margin, high + margin] },
    );
    const now = field.time / unit.size;
    chart.line([now, now], chart.y.domain(), { colour: "--ink", width: 1, dashed: true });
    for (const [i, line] of lines.entries())
      chart.line(...line, { colour: seriesColour(i), width: 1.75, dots: times.length <= MOST_DOTS });
    element("curves").replaceChildren(...curves.map(({ label }, i) => keyed("li", label, seriesColour(i))));

    this.#frameAt = (offset) => {
      const miss = (frame: number) => Math.abs(times[frame] - chart.x.invert(offset));
      return times.reduce((nearest, _, frame) => (miss(frame) < miss(nearest) ? frame : nearest), 0);
    };
  }

  #read(snapshots: readonly Snapshot[], { name, axisNames, flowNames }: Snapshot, isFlow: boolean): Curve[] {
    const key = `${isFlow} ${name}`;
    const curves: Curve[] =
      this.#curves.get(key) ??
      (isFlow
        ? flowNames.slice(0, MOST_FLOWS).map((label) => ({ label, read: (one) => one.heatFlow(label), values: [] }))
        : this.#probes.map((at) => ({
            label: describePlace(at, axisNames),
            read: (one) => valueAt(one, at),
            values: [],
          })));
    this.#curves.set(key, curves);
    for (const { read, values } of curves)
      while (values.length < snapshots.length) values.push(read(snapshots[values.length].field(name)));
    return curves;
  }
}
