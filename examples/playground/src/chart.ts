import { type ScaleContinuousNumeric, scaleLinear, scaleLog } from "d3-scale";
import { short } from "./page.js";

export type Range = readonly [number, number];
type Scale = ScaleContinuousNumeric<number, number>;

export interface Axis {
  readonly label: string;
  readonly range: Range;
  readonly log?: boolean;
  readonly ticks?: readonly number[];
}

export interface Stroke {
  /** The name of a CSS variable. */
  readonly colour: string;
  readonly width?: number;
  readonly dots?: boolean;
  readonly dashed?: boolean;
}

const [TOP, BOTTOM, GAP] = [24, 40, 6];
/** The height that a chart takes beside its box. */
export const FRAME_HEIGHT = TOP + BOTTOM;
const SERIES_COLOURS = 8;

/** The CSS variable for one of several lines, probes or parts. */
export const seriesColour = (index: number) => `--series-${index % SERIES_COLOURS}`;

export const tickLabels = (ticks: readonly number[]) => ticks.map((tick) => short(tick, 13));

/** Axes on a canvas, in the page's colours, and lines within them. */
export class Chart {
  readonly pen: CanvasRenderingContext2D;
  readonly x: Scale;
  readonly y: Scale;
  readonly box: { left: number; right: number; top: number; bottom: number };
  readonly #style: CSSStyleDeclaration;

  /** `aspect` is the box's width over its height. `spare` is room kept on its right. */
  constructor(
    canvas: HTMLCanvasElement,
    x: Axis,
    y: Axis,
    { aspect, spare = 16 }: { aspect?: number; spare?: number } = {},
  ) {
    const { clientWidth, clientHeight } = canvas;
    canvas.width = Math.round(clientWidth * devicePixelRatio);
    canvas.height = Math.round(clientHeight * devicePixelRatio);
    this.#style = getComputedStyle(canvas);
    this.pen = canvas.getContext("2d") as CanvasRenderingContext2D;
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = `12px ${this.#style.fontFamily}`;
    this.pen.lineJoin = "round";

    [this.x, this.y] = [x, y].map(({ log, range }) => (log ? scaleLog() : scaleLinear()).domain(range));
    const tallest = clientHeight - TOP - BOTTOM;
    const yTicks = y.ticks ?? this.y.ticks(Math.max(3, Math.min(tallest, clientWidth / (aspect ?? 1)) / 55));
    const yLabels = tickLabels(yTicks);
    const margin = Math.max(24, ...yLabels.map((label) => this.pen.measureText(label).width)) + 2 * GAP;
    const widest = clientWidth - margin - spare;
    const width = aspect ? Math.min(widest, tallest * aspect) : widest;
    const height = aspect ? width / aspect : tallest;
    const [left, top] = [margin + (widest - width) / 2, TOP + (tallest - height) / 2].map(Math.round);
    const [right, bottom] = [left + width, top + height].map(Math.round);
    this.box = { left, right, top, bottom };
    this.x.range([left, right]);
    this.y.range([bottom, top]);

    const xTicks = x.ticks ?? this.x.ticks(Math.max(2, width / 90));
    let clear = -Infinity;
    for (const [i, label] of tickLabels(xTicks).entries()) {
      const [at, reach] = [this.x(xTicks[i]), this.pen.measureText(label).width / 2];
      this.#rule(at, top, 0, height + 4);
      if (at - reach < clear) continue;
      this.text(label, Math.min(at, clientWidth - reach), bottom + 14, "center");
      clear = at + reach + GAP;
    }
    clear = Infinity;
    for (const [i, label] of yLabels.entries()) {
      const at = this.y(yTicks[i]);
      this.#rule(left - 4, at, width + 4, 0);
      if (at > clear) continue;
      this.text(label, left - GAP - 1, at, "right");
      clear = at - 13;
    }
    this.pen.strokeStyle = this.colour("--rule");
    this.pen.strokeRect(left + 0.5, top + 0.5, right - left, bottom - top);
    this.text(x.label, (left + right) / 2, bottom + 31, "center", "--ink");
    this.text(y.label, left - margin + GAP, top - 14, "left", "--ink");
  }

  colour(name: string): string {
    return this.#style.getPropertyValue(name);
  }

  text(text: string, x: number, y: number, align: CanvasTextAlign, colour = "--faint"): void {
    Object.assign(this.pen, { textAlign: align, textBaseline: "middle", fillStyle: this.colour(colour) });
    this.pen.fillText(text, x, y);
  }

  line(xs: ArrayLike<number>, ys: ArrayLike<number>, { colour, width = 2, dots, dashed }: Stroke): void {
    const { pen, box } = this;
    pen.save();
    pen.beginPath();
    pen.rect(box.left - 3, box.top - 3, box.right - box.left + 6, box.bottom - box.top + 6);
    pen.clip();
    Object.assign(pen, { strokeStyle: this.colour(colour), fillStyle: this.colour(colour), lineWidth: width });
    pen.setLineDash(dashed ? [4, 4] : []);
    pen.beginPath();
    for (let i = 0; i < xs.length; i++)
      pen[Number.isNaN(ys[i - 1]) ? "moveTo" : "lineTo"](this.x(xs[i]), this.y(ys[i]));
    pen.stroke();
    for (let i = 0; dots && i < xs.length; i++) {
      pen.beginPath();
      pen.arc(this.x(xs[i]), this.y(ys[i]), width + 1, 0, 2 * Math.PI);
      pen.fill();
    }
    pen.restore();
  }

  /** Each entry in its own colour, above the box on the right. */
  legend(entries: readonly (readonly [label: string, colour: string])[]): void {
    let { right } = this.box;
    for (const [label, colour] of entries.toReversed()) {
      this.text(`● ${label}`, right, this.box.top - 14, "right", colour);
      right -= this.pen.measureText(`● ${label}`).width + 12;
    }
  }

  /** A probe's dot, in the colour of its history. */
  pin(x: number, y: number, colour: string): void {
    for (const [fillStyle, radius] of [
      ["#000", 5],
      ["#fff", 4.4],
      [this.colour(colour), 3.2],
    ] as const) {
      this.pen.fillStyle = fillStyle;
      this.pen.beginPath();
      this.pen.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
      this.pen.fill();
    }
  }

  /** A ring that shows on any colour. */
  mark(x: number, y: number): void {
    for (const [strokeStyle, lineWidth] of [
      ["#000", 4],
      ["#fff", 2],
    ]) {
      Object.assign(this.pen, { strokeStyle, lineWidth });
      this.pen.beginPath();
      this.pen.arc(this.x(x), this.y(y), 5, 0, 2 * Math.PI);
      this.pen.stroke();
    }
  }

  #rule(x: number, y: number, width: number, height: number): void {
    this.pen.fillStyle = this.colour("--rule");
    this.pen.fillRect(Math.round(x), Math.round(y), width || 1, height || 1);
  }
}

/** Calls `draw` whenever what a canvas shows would go stale: on a new size or a new colour scheme. */
export function keepDrawn(canvas: HTMLCanvasElement, draw: () => void): void {
  new ResizeObserver(draw).observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
}
