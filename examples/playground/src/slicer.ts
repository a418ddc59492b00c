import type { Range } from "./chart.js";
import { along, type Slice } from "./geometry.js";
import { element, short } from "./page.js";
import type { Sections } from "./sections.js";

/** The controls that choose the plane of a 3D picture. Each normal keeps a place of its own. */
export class Slicer {
  readonly #normal = element<HTMLSelectElement>("normal");
  readonly #depth = element<HTMLInputElement>("depth");
  #bounds: readonly Range[] = [];
  #point: number[] = [];
  #isMoved = false;

  constructor(onMove: () => void) {
    const moved = () => {
      this.#isMoved = true;
      this.#show();
      onMove();
    };
    this.#normal.addEventListener("input", moved);
    this.#depth.addEventListener("input", () => {
      const normal = Number(this.#normal.value);
      this.#point[normal] = along(this.#bounds[normal], this.#depth.valueAsNumber / 100);
      moved();
    });
  }

  get slice(): Slice | undefined {
    const normal = Number(this.#normal.value);
    return this.#bounds.length === 3 ? { normal, at: this.#point[normal] } : undefined;
  }

  /** A slice that the user chose outlasts an edit that leaves the domain alone. */
  begin(bounds: readonly Range[], suggest: () => Sections): void {
    this.#isMoved &&= `${bounds}` === `${this.#bounds}`;
    if (bounds.length === 3 && !this.#isMoved) {
      const { point, normal } = suggest();
      [this.#point, this.#normal.value] = [[...point], String(normal)];
    }
    this.#bounds = bounds;
    element("slicer").hidden = bounds.length < 3;
    this.#show();
  }

  #show(): void {
    const { slice } = this;
    if (!slice) return;
    const [min, max] = this.#bounds[slice.normal];
    this.#depth.value = String((100 * (slice.at - min)) / (max - min));
    this.#depth.ariaValueText = describeSlice(slice);
  }
}

export const describeSlice = ({ normal, at }: Slice) => `${"xyz"[normal]} = ${short(at, 10)}`;
