/** A picture as a list of marks, in pixels from the top left. Each renderer draws the same list. */

export type Point = readonly [x: number, y: number];

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Box extends Size {
  readonly x: number;
  readonly y: number;
}

export interface TextMark {
  readonly kind: "text";
  readonly text: string;
  /** On the baseline. */
  readonly at: Point;
  readonly size: number;
  readonly anchor: "start" | "middle" | "end";
  /** In degrees, clockwise. */
  readonly angle?: number;
  readonly colour?: string;
}

export interface Pixels {
  readonly columns: number;
  readonly rows: number;
  /** Red, green and blue, from the top row down. */
  readonly rgb: Uint8Array;
}

export type Mark =
  | TextMark
  | { readonly kind: "line"; readonly points: readonly Point[]; readonly colour: string; readonly width: number }
  | { readonly kind: "dot"; readonly at: Point; readonly radius: number; readonly colour: string }
  | { readonly kind: "image"; readonly box: Box; readonly pixels: Pixels };

export interface Scene extends Size {
  /** For screen readers. */
  readonly description: string;
  readonly marks: readonly Mark[];
}

/** Draws a chart inside a box. */
export type Panel = (box: Box) => Mark[];

/** A chart, and the size that suits it. */
export interface Cell extends Size {
  readonly panel: Panel;
  readonly description: string;
}

export const INK = "#222222";
export const FONT = { title: 15, label: 13, tick: 12, isotherm: 10 };

export function text(content: string, at: Point, size: number, anchor: TextMark["anchor"] = "middle"): TextMark {
  return { kind: "text", text: content, at, size, anchor };
}

/** An axis's label that reads from the bottom up. */
export const turned = (content: string, at: Point): TextMark => ({ ...text(content, at, FONT.label), angle: -90 });

export function line(points: readonly Point[], colour = INK, width = 1): Mark {
  return { kind: "line", points, colour, width };
}

export function horizontal(y: number, from: number, to: number, colour = INK, width = 1): Mark {
  return line(
    [from, to].map((x) => [x, y]),
    colour,
    width,
  );
}

export function vertical(x: number, from: number, to: number, colour = INK): Mark {
  return line(
    [from, to].map((y) => [x, y]),
    colour,
  );
}

export function outline({ x, y, width, height }: Box): Mark {
  return line([
    [x, y],
    [x + width, y],
    [x + width, y + height],
    [x, y + height],
    [x, y],
  ]);
}

/** An upper estimate, for layout: the viewer's font is not known. */
export const textWidth = (content: string, size: number) => 0.58 * size * [...content].length;

/** Cuts text to fit a width. */
export function fitted(content: string, size: number, width: number): string {
  const letters = [...content];
  const room = Math.floor(width / (0.54 * size));
  return letters.length > room ? `${letters.slice(0, room - 1).join("")}…` : content;
}
