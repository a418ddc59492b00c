export function element<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Users' text reaches the page only through this and `textContent`, so it stays text. */
export function textElement(tag: string, text: string, className = ""): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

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

export const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, value));

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
