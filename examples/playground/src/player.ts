import { clamp, element } from "./page.js";

const FILM_MILLISECONDS = 6000;
const calm = matchMedia("(prefers-reduced-motion: reduce)");

/** Play, pause and the time slider, over frames that may still be arriving. */
export class Player {
  readonly #button = element<HTMLButtonElement>("play");
  readonly #slider = element<HTMLInputElement>("time");
  readonly #onMove: () => void;
  #count = 0;
  #complete = true;
  /** In frames, with a fraction. */
  #position = 0;
  #request: number | undefined;
  /** Until the user takes over, someone who wants no motion is shown just the end. */
  #jumpToEnd = false;

  constructor(onMove: () => void) {
    this.#onMove = onMove;
    this.#button.addEventListener("click", () => {
      this.#jumpToEnd = false;
      if (this.#request === undefined) this.#play();
      else this.pause();
    });
    this.#slider.addEventListener("input", () => this.seek(this.#slider.valueAsNumber));
  }

  get frame(): number {
    return Math.floor(this.#position);
  }

  /** Starts a new film, of one frame so far. */
  begin(): void {
    [this.#position, this.#complete, this.#jumpToEnd] = [0, false, calm.matches];
    this.grow(1);
    this.#slider.value = "0";
    this.pause();
    if (!calm.matches) this.#play();
  }

  grow(count: number): void {
    this.#count = count;
    this.#slider.max = String(count - 1);
  }

  complete(): void {
    this.#complete = true;
    if (this.#jumpToEnd) this.#moveTo(this.#count - 1);
  }

  seek(frame: number): void {
    this.#jumpToEnd = false;
    this.pause();
    this.#moveTo(frame);
  }

  pause(): void {
    if (this.#request !== undefined) cancelAnimationFrame(this.#request);
    this.#request = undefined;
    this.#button.textContent = "Play";
  }

  get #atEnd(): boolean {
    return this.#complete && this.frame >= this.#count - 1;
  }

  #play(): void {
    if (this.#atEnd) this.#moveTo(0);
    this.#button.textContent = "Pause";
    let before: number | undefined;
    const tick = (now: number) => {
      // While frames arrive, their number is not known.
      const frames = Math.max(this.#count, this.#complete ? 16 : 64);
      this.#moveTo(this.#position + ((now - (before ?? now)) * frames) / FILM_MILLISECONDS);
      before = now;
      if (this.#atEnd) this.pause();
      else this.#request = requestAnimationFrame(tick);
    };
    this.#request = requestAnimationFrame(tick);
  }

  #moveTo(position: number): void {
    const { frame } = this;
    this.#position = clamp(position, 0, Math.max(0, this.#count - 1));
    this.#slider.value = String(this.frame);
    if (this.frame !== frame) this.#onMove();
  }
}
