import { ProblemError, type Snapshot } from "blockheat";
import { type Chart, keepDrawn, type Range } from "./chart.js";
import { along, axesOnShow, cover, extentOf, type Slice } from "./geometry.js";
import { drawHeatMap } from "./heat-map.js";
import { clamp, element, short } from "./page.js";
import { Player } from "./player.js";
import { drawProfile } from "./profile.js";

const MOST_TRACES = 8;
const MOST_PROBES = 3;
const ARROWS: Record<string, readonly number[]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};

/** What is on show. */
export interface View {
  /** With all its fields. */
  readonly snapshot: Snapshot;
  readonly field: Snapshot;
  readonly slice: Slice | undefined;
  readonly range: Range;
}

/** NaN in a void, which `at` refuses. */
function valueAt({ at }: Snapshot, point: readonly number[]): number {
  try {
    return at(point[0], point[1], point[2]);
  } catch (error) {
    if (error instanceof ProblemError) return Number.NaN;
    throw error;
  }
}

function reading(field: Snapshot, point: readonly number[]): string {
  const [place, value] = [`(${point.map((x) => short(x, 10)).join(",\u00a0")})`, valueAt(field, point)];
  return Number.isNaN(value)
    ? `${place}\u00a0is\u00a0in\u00a0a\u00a0void`
    : `${field.name}${place}\u00a0=\u00a0${short(value, 8)}`;
}

/** The picture of a run, and the controls that choose what it shows. */
export class Viewer {
  readonly #canvas = element<HTMLCanvasElement>("picture");
  readonly #field = element<HTMLSelectElement>("field");
  readonly #normal = element<HTMLSelectElement>("normal");
  readonly #depth = element<HTMLInputElement>("depth");
  readonly #rescale = element<HTMLInputElement>("rescale");
  readonly player = new Player(() => this.#redraw());
  #snapshots: Snapshot[] = [];
  /** Of each field, over all the snapshots. */
  #extents = new Map<string, Range>();
  #probes: readonly number[][] = [];
  /** As shares of the picture's width and height. */
  #cursor: readonly number[] | undefined;
  #chart: Chart | undefined;
  #pending = false;

  constructor() {
    for (const control of [this.#field, this.#normal, this.#depth, this.#rescale])
      control.addEventListener("input", () => this.#redraw());
    keepDrawn(this.#canvas, () => this.#redraw());
    for (const type of ["pointermove", "pointerdown"] as const)
      this.#canvas.addEventListener(type, (event) => this.#point(event));
    this.#canvas.addEventListener("pointerleave", ({ pointerType }) => pointerType === "mouse" && this.#aim(undefined));
    this.#canvas.addEventListener("blur", () => this.#aim(undefined));
    this.#canvas.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      const step = event.shiftKey ? 0.1 : 0.01;
      this.#aim(this.#cursor?.map((share, i) => clamp(share + step * arrow[i], 0, 1)) ?? [0.5, 0.5]);
    });
  }

  /** Shows a new run, from its first snapshot. */
  begin(first: Snapshot, probes: readonly number[][]): void {
    [this.#snapshots, this.#extents, this.#probes] = [[], new Map(), probes.slice(0, MOST_PROBES)];
    if (`${first.fields}` !== `${[...this.#field.options].map(({ value }) => value)}`)
      this.#field.replaceChildren(...first.fields.map((name) => new Option(name)));
    element("field-choice").hidden = first.fields.length === 1;
    element("slicer").hidden = first.shape.length < 3;
    element("timeline").hidden = element("rescale-choice").hidden = first.time === Infinity;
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
    const normal = Number(this.#normal.value);
    const slice =
      field.shape.length === 3 ? { normal, at: along(field, normal, this.#depth.valueAsNumber / 100) } : undefined;
    const extent = (this.#rescale.checked ? undefined : this.#extents.get(field.name)) ?? extentOf(field.values);
    return { snapshot, field, slice, range: cover(extent) };
  }

  #point({ offsetX, offsetY }: PointerEvent): void {
    if (!this.#chart) return;
    const { left, right, top, bottom } = this.#chart.box;
    const shares = [(offsetX - left) / (right - left), (bottom - offsetY) / (bottom - top)];
    const near = shares.every((share) => share > -0.03 && share < 1.03);
    this.#aim(near ? shares.map((share) => clamp(share, 0, 1)) : undefined);
  }

  #aim(cursor: readonly number[] | undefined): void {
    this.#cursor = cursor;
    this.#redraw();
  }

  /** At most once for each frame of the screen, however fast snapshots come. */
  #redraw(): void {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      const { view } = this;
      if (view && this.#canvas.clientWidth > 0) this.#draw(view);
    });
  }

  #traces(name: string): Snapshot[] {
    const stride = Math.ceil(this.#snapshots.length / (MOST_TRACES + 1));
    const count = this.#rescale.checked ? 0 : Math.ceil(this.player.frame / stride);
    return Array.from({ length: count }, (_, i) => this.#snapshots[i * stride].field(name));
  }

  #draw({ field, slice, range }: View): void {
    const chart =
      field.shape.length === 1
        ? drawProfile(this.#canvas, field, this.#traces(field.name), range)
        : drawHeatMap(this.#canvas, field, slice, range);
    this.#chart = chart;

    const when = field.time < Infinity ? `t = ${short(field.time, 7)}` : "steady state";
    const where = slice ? `${"xyz"[slice.normal]} = ${short(slice.at, 10)}` : "";
    element("caption").textContent = `${field.name}${where && ` on ${where}`}, ${when}`;
    element("time").ariaValueText = when;
    this.#depth.ariaValueText = where;

    const cursor = this.#cursor;
    let points = this.#probes;
    if (cursor) {
      const point = axesOnShow(field, slice).map((axis, i) => along(field, axis, cursor[i]));
      chart.mark(point[0], point[1] ?? valueAt(field, point));
      points = [slice ? point.toSpliced(slice.normal, 0, slice.at) : point];
    }
    const readout = element("readout");
    // Announced only when the user asks, not at every frame.
    readout.ariaLive = cursor && document.activeElement === this.#canvas ? "polite" : "off";
    readout.textContent =
      points.map((point) => reading(field, point)).join("    ") || "Point at the picture to read a value";
  }
}
