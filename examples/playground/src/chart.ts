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
    const yTicks = y.ticks ?? this.y.ticks(Math.min(tallest, clientWidth / (aspect ?? 1)) / 70);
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
    for (const [i, label] of tickLabels(xTicks).entries()) {
      this.#rule(this.x(xTicks[i]), top, 0, height + 4);
      this.text(label, this.x(xTicks[i]), bottom + 14, "center");
    }
    for (const [i, label] of yLabels.entries()) {
      this.#rule(left - 4, this.y(yTicks[i]), width + 4, 0);
      this.text(label, left - GAP - 1, this.y(yTicks[i]), "right");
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
