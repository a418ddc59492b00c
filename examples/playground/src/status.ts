import type { Solution } from "blockheat";
import { element, phrases, short, textElement } from "./page.js";
import { describeTime } from "./units.js";

const SEPARATOR = " · ";

type State = "running" | "done" | "stopped" | "failed";

export function summary({ stats, error, stopped, units }: Solution, milliseconds: number): string {
  const took = milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  return [
    stopped && `Stopped at ${describeTime(stopped.time, units)}`,
    `${stats.points.toLocaleString("en")} points in ${took}`,
    error && `largest error ${short(error.max, 2)}`,
    stats.estimatedError !== undefined &&
      `estimated error ${short(stats.estimatedError, 2)}${stats.estimatedErrors ? " in what was asked for" : ""}`,
  ]
    .filter(Boolean)
    .join(SEPARATOR);
}

/** How the run stands: its progress, its outcome and its warnings. */
export class Status {
  readonly #bar = element<HTMLProgressElement>("progress");
  readonly #warnings = element("warnings");
  readonly #pointer = element("to-warnings");
  #fraction = 0;
  #seconds = 0;
  #clock: number | undefined;

  constructor() {
    // On a phone, or down a long problem, the result is off the screen while one types.
    new IntersectionObserver(
      (entries) => this.#pointer.classList.toggle("needless", entries[entries.length - 1].isIntersecting),
      { rootMargin: "-24px 0px" },
    ).observe(this.#warnings);
    this.#pointer.addEventListener("click", () => {
      element("solve-tab").click();
      this.#warnings.focus({ preventScroll: true });
      scrollTo(0, 0);
    });
  }

  /** A steady solve has no fraction to report, so a clock shows that it is alive. */
  start(): void {
    this.#show("running", []);
    [this.#fraction, this.#seconds] = [0, 0];
    const began = performance.now();
    this.#clock = setInterval(() => {
      this.#seconds = Math.round((performance.now() - began) / 1000);
      this.progress(this.#fraction);
    }, 1000);
    this.progress(0);
  }

  progress(fraction: number): void {
    this.#fraction = fraction;
    if (fraction > 0) this.#bar.value = fraction;
    else this.#bar.removeAttribute("value");
    const figures = [fraction > 0 && `${Math.floor(100 * fraction)}%`, this.#seconds > 0 && `${this.#seconds} s`];
    element("status").textContent = `Solving… ${figures.filter(Boolean).join(SEPARATOR)}`.trim();
  }

  end(state: Exclude<State, "running">, text: string, warnings: readonly string[] = []): void {
    this.#show(state, warnings);
    element("status").replaceChildren(...phrases(text.split(SEPARATOR), SEPARATOR));
  }

  #show(state: State, warnings: readonly string[]): void {
    clearInterval(this.#clock);
    element("result").dataset.state = state;
    element("stop").hidden = this.#bar.hidden = state !== "running";
    this.#warnings.replaceChildren(...warnings.map((warning) => textElement("li", `Warning: ${warning}`)));
    this.#pointer.hidden = warnings.length === 0;
    this.#pointer.textContent = warnings.length === 1 ? "Show the warning" : `Show ${warnings.length} warnings`;
  }
}
