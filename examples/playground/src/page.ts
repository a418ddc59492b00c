export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Users' text reaches the page only through this and `textContent`, so it stays text. */
export function textElement(tag: string, text: string, className = ""): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** A label behind a dot in the colour of a CSS variable. */
export function keyed(tag: string, text: string, colour: string): HTMLElement {
  const label = textElement(tag, text, "keyed");
  label.style.setProperty("--key", `var(${colour})`);
  return label;
}

/** Phrases between which a line may break. Left to itself, it would break within 1e-5. */
export const phrases = (texts: readonly string[], separator: string) =>
  texts.flatMap((text, i) => [...(i > 0 ? [separator] : []), textElement("span", text, "phrase")]);

const NOTICE_MILLISECONDS = 4000;
let noticeTimer: number | undefined;

export function notify(message: string): void {
  element("notice").textContent = message;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => element("notice").replaceChildren(), NOTICE_MILLISECONDS);
}

export function short(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return (size !== 0 && (size < 1e-3 || size >= 1e7) ? rounded.toExponential() : String(rounded)).replace("e+", "e");
}

export const describePoint = (point: readonly number[], digits = 10) =>
  `(${point.map((coordinate) => short(coordinate, digits)).join(",\u00a0")})`;

export const describePlace = (point: readonly number[], axisNames: readonly string[], digits = 10) =>
  point.length === 1 ? `${axisNames[0]}\u00a0=\u00a0${short(point[0], digits)}` : describePoint(point, digits);

export const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, value));

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
