import { ProblemError } from "blockheat";
import { element, messageOf, textElement } from "./page.js";
import { findKey, type Token, tokenise } from "./tokens.js";

/** Longer texts are not coloured: so many elements would slow typing. */
const LONGEST_COLOURED_TEXT = 20_000;

type Span = Pick<Token, "start" | "end">;

function lineSpan(text: string, line: number): Span {
  const lines = text.split("\n");
  // A bracket left open is reported on the blank line at the end.
  const index = Math.max(
    0,
    lines.findLastIndex((content, i) => i < line && content.trim() !== ""),
  );
  const start = lines.slice(0, index).reduce((sum, { length }) => sum + length + 1, 0);
  return { start, end: start + lines[index].length };
}

/** A parser's complaint gives a line. Any other names a key, in `path` or at the start of its message. */
function locate(error: unknown, text: string): Span | undefined {
  const message = messageOf(error);
  const line = /^the problem, line (\d+)/.exec(message)?.[1];
  if (line) return lineSpan(text, Number(line));
  return findKey(tokenise(text), error instanceof ProblemError ? error.path : message.split(":")[0]);
}

/** The problem's text, in colour, with its fault marked. */
export class Editor {
  readonly #input = element<HTMLTextAreaElement>("text");
  readonly #mirror = element("mirror");
  readonly #fault = element("fault");

  constructor(onEdit: () => void) {
    this.#input.addEventListener("input", () => {
      this.#clear();
      onEdit();
    });
    // The message may cover what the user wants to reach.
    this.#fault.addEventListener("click", () => this.#fault.classList.remove("pinned"));
    this.#input.addEventListener("keydown", ({ key }) => key === "Escape" && this.#fault.classList.remove("pinned"));
    new ResizeObserver(() => this.#pin()).observe(this.#mirror);
  }

  get text(): string {
    return this.#input.value;
  }

  set text(text: string) {
    this.#input.value = text;
    this.#clear();
  }

  showFault(error: unknown, isPinned: boolean): void {
    const span = locate(error, this.text);
    this.#paint(span);
    // The excerpt that a TOML parser prints would only repeat the marked line.
    this.#fault.textContent = messageOf(error)
      .replace(/^the problem, line/, "Line")
      .replace(/\n\n.*\^\n/s, ".\n");
    this.#fault.hidden = false;
    this.#fault.classList.toggle("pinned", isPinned && span !== undefined);
    this.#input.ariaInvalid = "true";
    this.#pin();
  }

  #clear(): void {
    this.#paint();
    this.#fault.hidden = true;
    this.#input.ariaInvalid = "false";
  }

  #pin(): void {
    const mark = this.#mirror.querySelector<HTMLElement>(".faulty");
    if (!mark) return;
    this.#fault.style.setProperty("--line-top", `${mark.offsetTop}px`);
    this.#fault.style.setProperty("--line-bottom", `${mark.offsetTop + mark.offsetHeight}px`);
  }

  #paint(fault?: Span): void {
    const { text } = this;
    const spans = (text.length > LONGEST_COLOURED_TEXT ? [] : tokenise(text))
      .filter(({ start, end }) => !fault || end <= fault.start || start >= fault.end)
      .map(({ start, end, kind }): Span & { kind: string } => ({ start, end, kind }))
      .concat(fault ? { ...fault, kind: "faulty" } : [])
      .sort((a, b) => a.start - b.start);
    const nodes = spans.flatMap(({ start, end, kind }, i) => [
      text.slice(spans[i - 1]?.end ?? 0, start),
      textElement("span", text.slice(start, end), kind),
    ]);
    // Without the space, a last empty line would have no height.
    this.#mirror.replaceChildren(...nodes, `${text.slice(spans.at(-1)?.end ?? 0)} `);
  }
}
