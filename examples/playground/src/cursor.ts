import type { Chart } from "./chart.js";
import { clamp } from "./page.js";

const ARROWS: Record<string, readonly number[]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};

/** The place in a chart that the pointer or the arrow keys have chosen. */
export class Cursor {
  /** Of the chart's width and height. */
  shares: readonly number[] | undefined;
  box: Chart["box"] | undefined;

  constructor(canvas: HTMLCanvasElement, onMove: () => void) {
    const aim = (shares: readonly number[] | undefined) => {
      this.shares = shares?.map((share) => clamp(share, 0, 1));
      onMove();
    };
    for (const type of ["pointermove", "pointerdown"] as const)
      canvas.addEventListener(type, (event) => aim(this.#sharesAt(event)));
    canvas.addEventListener("pointerleave", ({ pointerType }) => pointerType === "mouse" && aim(undefined));
    canvas.addEventListener("blur", () => aim(undefined));
    canvas.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      const step = event.shiftKey ? 0.1 : 0.01;
      aim(this.shares?.map((share, i) => share + step * arrow[i]) ?? [0.5, 0.5]);
    });
  }

  #sharesAt({ offsetX, offsetY }: PointerEvent): number[] | undefined {
    if (!this.box) return undefined;
    const { left, right, top, bottom } = this.box;
    const shares = [(offsetX - left) / (right - left), (bottom - offsetY) / (bottom - top)];
    return shares.every((share) => share > -0.03 && share < 1.03) ? shares : undefined;
  }
}
