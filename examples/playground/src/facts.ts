import type { Snapshot } from "blockheat";
import { boundsOf } from "./geometry.js";
import { describePlace, element, phrases, short, textElement } from "./page.js";
import { describeValue } from "./units.js";

const DIGITS = 6;
const MOST_FLOWS = 12;
/** Beside the largest, a smaller flow is rounding, or what a steady solve leaves over. */
const LEAST_FLOW = 1e-4;
const QUICK_MILLISECONDS = 8;
const REST_MILLISECONDS = 150;

type Fact = readonly [label: string, texts: readonly string[]];

function extreme(field: Snapshot, { value, at }: ReturnType<Snapshot["max"]>): string[] {
  // An extreme is flat, so a search ends only near a place such as 0.
  const tidy = at.map((coordinate, axis) => {
    const [min, max] = boundsOf(field, axis);
    return Math.abs(coordinate) < 1e-4 * (max - min) ? 0 : coordinate;
  });
  return [describeValue(value, field, DIGITS), `at ${describePlace(tidy, field.axisNames, 4)}`];
}

function heatFlows({ flowNames, heatFlow }: Snapshot): string[] {
  const flows = flowNames.map((name) => ({ name, flow: heatFlow(name) }));
  const largest = flows.reduce((most, { flow }) => Math.max(most, Math.abs(flow)), 0);
  const listed = flows
    .filter(({ flow }) => Math.abs(flow) > LEAST_FLOW * largest)
    .map(({ name, flow }) => `${name}:\u00a0${short(flow, 5)}`);
  if (listed.length === 0) return ["0"];
  return listed
    .slice(0, MOST_FLOWS)
    .map((text, i) => (i + 1 < listed.length ? `${text},` : text))
    .concat(listed.length > MOST_FLOWS ? "…" : []);
}

const factsOf = (field: Snapshot): Fact[] => [
  ["Max", extreme(field, field.max())],
  ["Min", extreme(field, field.min())],
  ["Mean", [describeValue(field.mean(), field, DIGITS)]],
  ["Heat in", heatFlows(field)],
];

function rowOf([label, texts]: Fact): HTMLElement {
  const [row, value] = [textElement("div", ""), textElement("dd", "")];
  value.append(...phrases(texts, " "));
  row.append(textElement("dt", label), value);
  return row;
}

/** The numbers that sum up the frame on show. They are of the whole body, and not of a slice. */
export class Facts {
  readonly #list = element("facts");
  #field: Snapshot | undefined;
  /** What the last frame of this run took. */
  #milliseconds: number | undefined;
  #timer: number | undefined;

  clear(): void {
    clearTimeout(this.#timer);
    this.#field = this.#milliseconds = undefined;
    this.#list.hidden = true;
  }

  /** Where the search for the extremes would make a film stutter, it waits until the frame rests. */
  show(field: Snapshot): void {
    if (field === this.#field) return;
    this.#field = field;
    clearTimeout(this.#timer);
    if (this.#milliseconds !== undefined && this.#milliseconds < QUICK_MILLISECONDS) this.#fill(field);
    else {
      this.#list.ariaBusy = "true";
      const rest = this.#milliseconds === undefined ? 0 : REST_MILLISECONDS + 2 * this.#milliseconds;
      this.#timer = setTimeout(() => this.#fill(field), rest);
    }
  }

  #fill(field: Snapshot): void {
    const began = performance.now();
    this.#list.replaceChildren(...factsOf(field).map(rowOf));
    this.#milliseconds = performance.now() - began;
    this.#list.hidden = false;
    this.#list.ariaBusy = "false";
  }
}
