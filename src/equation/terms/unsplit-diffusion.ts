import type { State } from "../state.js";
import type { StageTime } from "../term.js";

/** A diffusion of which no part separates by axis, and whose rate has little rounding as it is. */
export abstract class UnsplitDiffusion {
  abstract addRate(state: State, rates: State, at: StageTime): void;

  addCarefulRate(state: State, rates: State, at: StageTime): void {
    this.addRate(state, rates, at);
  }

  addRemainder(state: State, rates: State, at: StageTime): void {
    this.addRate(state, rates, at);
  }
}
