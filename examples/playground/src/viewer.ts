import type { Snapshot } from "blockheat";
import { type Chart, keepDrawn, type Range, seriesColour } from "./chart.js";
import { Cursor } from "./cursor.js";
import { Facts } from "./facts.js";
import {
  along,
  axesOnShow,
  cover,
  extentOf,
  inSpace,
  regionAt,
  type Slice,
  type Space,
  spaceOf,
  valueAt,
} from "./geometry.js";
import { drawHeatMap } from "./heat-map.js";
import { HistoryChart } from "./history.js";
import { describePoint, element, keyed, textElement } from "./page.js";
import { isThin, type Plane } from "./plane.js";
import { Player } from "./player.js";
import { drawProfile } from "./profile.js";
import type { Probes } from "./run.js";
import { unlessFaulty } from "./sample.js";
import { centreOf, sectionsOf } from "./sections.js";
import type { Shape } from "./shape.js";
import { drawSketch } from "./sketch.js";
import { describeSlice, Slicer } from "./slicer.js";
import { describeTime, describeValue } from "./units.js";

const MOST_TRACES = 8;

/** What is on show. */
export interface View {
  /** With all its fields. */
  readonly snapshot: Snapshot;
  readonly field: Snapshot;
  readonly slice: Slice | undefined;
  readonly range: Range;
}

/** What is known of a problem before it is solved. */
export interface Outlook {
  readonly shape: Shape | undefined;
  readonly probes: Probes;
}

function reading(field: Snapshot, point: readonly number[]): string {
  const [place, value] = [describePoint(point), valueAt(field, point)];
  return Number.isNaN(value)
    ? `${place}\u00a0is\u00a0in\u00a0a\u00a0void`
    : `${field.name}${place}\u00a0=\u00a0${describeValue(value, field, 8)}`;
}

/** The picture of a run, and the controls that choose what it shows. */
export class Viewer {
  readonly #canvas = element<HTMLCanvasElement>("picture");
  readonly #field = element<HTMLSelectElement>("field");
  readonly #rescale = element<HTMLInputElement>("rescale");
  readonly #toScale = element<HTMLInputElement>("to-scale");
  readonly player = new Player(() => this.#redraw());
  readonly #slicer = new Slicer(() => this.#redraw());
  readonly #cursor = new Cursor(this.#canvas, () => this.#snapshots.length > 0 && this.#redraw());
  readonly #history = new HistoryChart(
    () => this.#redraw(),
    (frame) => this.player.seek(frame),
  );
  readonly #facts = new Facts();
  #outlook: Outlook = { shape: undefined, probes: [] };
  #snapshots: Snapshot[] = [];
  /** Of each field, over all the snapshots. */
  #extents = new Map<string, Range>();
  #pending = false;

  constructor() {
    for (const control of [this.#field, this.#rescale, this.#toScale])
      control.addEventListener("input", () => this.#redraw());
    keepDrawn(this.#canvas, () => this.#redraw());
  }

  /** Shows a problem's shape, until `begin`. */
  sketch(outlook: Outlook): void {
    if (!outlook.shape) return;
    this.#open(outlook, outlook.shape);
    for (const id of ["field-choice", "timeline", "rescale-choice"]) element(id).hidden = true;
    this.#history.clear();
    this.#redraw();
  }

  /** Shows a new run, from its first snapshot. */
  begin(first: Snapshot, outlook: Outlook): void {
    this.#open(outlook, outlook.shape ?? spaceOf(first));
    if (`${first.fields}` !== `${[...this.#field.options].map(({ value }) => value)}`)
      this.#field.replaceChildren(...first.fields.map((name) => new Option(name)));
    element("field-choice").hidden = first.fields.length === 1;
    element("timeline").hidden = element("rescale-choice").hidden = first.time === Infinity;
    this.#history.begin(first, outlook.probes);
    this.player.begin();
    this.add(first);
  }

  add(snapshot: Snapshot): void {
    for (const name of snapshot.fields) {
      const own = extentOf(snapshot.field(name).values);
      const [low, high] = this.#extents.get(name) ?? own;
      this.#extents.set(name, [Math.min(low, own[0]), Math.max(high, own[1])]);
    }
    this.player.grow(this.#snapshots.push(snapshot));
    this.#redraw();
  }

  get view(): View | undefined {
    const snapshot = this.#snapshots[this.player.frame];
    if (!snapshot) return undefined;
    const field = snapshot.field(this.#field.value);
    const extent = (this.#rescale.checked ? undefined : this.#extents.get(field.name)) ?? extentOf(field.values);
    return { snapshot, field, slice: this.#slicer.slice, range: cover(extent) };
  }

  #open(outlook: Outlook, { bounds }: Space): void {
    [this.#snapshots, this.#extents] = [[], new Map()];
    this.#facts.clear();
    if (outlook === this.#outlook) return;
    this.#outlook = outlook;
    const { shape, probes } = outlook;
    this.#slicer.begin(
      bounds,
      () => unlessFaulty(() => shape && sectionsOf(shape, probes[0])) ?? { point: centreOf(bounds), normal: 2 },
    );
  }

  /** At most once for each frame of the screen, however fast snapshots come. */
  #redraw(): void {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      if (this.#canvas.clientWidth === 0) return;
      const [{ view }, { shape }] = [this, this.#outlook];
      if (view) this.#drawFrame(view);
      else if (shape) this.#drawShape(shape);
    });
  }

  #planeIn(space: Space): Plane {
    const plane = { space, slice: this.#slicer.slice, isToScale: this.#toScale.checked };
    element("scale-choice").hidden = space.bounds.length === 1 || !isThin(plane);
    return plane;
  }

  #drawShape(shape: Shape): void {
    const plane = this.#planeIn(shape);
    element("caption").textContent = `The shape${plane.slice ? ` on ${describeSlice(plane.slice)}` : ""}`;
    element("readout").ariaLive = "off";
    // An inequality may have no value somewhere.
    const legend = unlessFaulty(() => drawSketch(this.#canvas, shape, plane)) ?? [];
    element("readout").replaceChildren(...legend.map(([label, colour]) => keyed("span", label, colour)));
  }

  #traces(name: string): Snapshot[] {
    const stride = Math.ceil(this.#snapshots.length / (MOST_TRACES + 1));
    const count = this.#rescale.checked ? 0 : Math.ceil(this.player.frame / stride);
    return Array.from({ length: count }, (_, i) => this.#snapshots[i * stride].field(name));
  }

  #drawFrame({ field, slice, range }: View): void {
    const plane = this.#planeIn(spaceOf(field));
    const chart =
      field.shape.length === 1
        ? drawProfile(this.#canvas, field, this.#traces(field.name), range, this.#outlook.shape?.parts ?? [])
        : drawHeatMap(this.#canvas, field, plane, range);
    this.#cursor.box = chart.box;
    const when = describeTime(field.time, field.units);
    element("caption").textContent = `${field.name}${slice ? ` on ${describeSlice(slice)}` : ""}, ${when}`;
    element("time").ariaValueText = when;
    this.#drawReadings(chart, field, plane);
    this.#facts.show(field);
    this.#history.draw(this.#snapshots, field);
  }

  /** The value at the cursor, or else at each probe. */
  #drawReadings(chart: Chart, field: Snapshot, { space, slice }: Plane): void {
    const [{ probes, shape }, { shares }, readout] = [this.#outlook, this.#cursor, element("readout")];
    const shown = axesOnShow(space, slice);
    const inPicture = (point: readonly number[]) =>
      [point[shown[0]], shown.length > 1 ? point[shown[1]] : valueAt(field, point)] as const;
    for (const [i, probe] of probes.entries()) {
      const [min, max] = space.bounds[slice?.normal ?? 0];
      const isOnShow = !slice || Math.abs(probe[slice.normal] - slice.at) <= (max - min) / 200;
      if (isOnShow) chart.pin(...inPicture(probe), seriesColour(i));
    }
    // Announced only when the user asks, not at every frame.
    readout.ariaLive = shares && document.activeElement === this.#canvas ? "polite" : "off";
    if (!shares) {
      const readings = probes.map((probe, i) => keyed("span", reading(field, probe), seriesColour(i)));
      readout.style.minHeight = "";
      readout.replaceChildren(...(readings.length > 0 ? readings : ["Point at the picture to read a value"]));
      return;
    }
    const point = inSpace(
      shown.map((axis, i) => along(space.bounds[axis], shares[i])),
      slice,
    );
    chart.mark(...inPicture(point));
    const name = shape?.parts[regionAt(field, point)]?.name;
    // One reading may take fewer lines than the probes did, and what is below should not jump.
    readout.style.minHeight = `${readout.clientHeight}px`;
    readout.replaceChildren(textElement("span", reading(field, point) + (name ? ` (${name})` : "")));
  }
}
