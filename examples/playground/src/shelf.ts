import { EXAMPLE_FILES } from "./examples.js";
import { element, notify, textElement } from "./page.js";
import type { Files, Resolution } from "./resolve-files.js";

/** The command's own limit on a file. */
const MOST_MEGABYTES = 256;
const PROBLEM_FILE = /\.(toml|json)$/i;

type Usage = Pick<Resolution, "used" | "summaries" | "wanted">;

/** Problem files come in the encodings that editors save. */
function decode(bytes: Uint8Array): string {
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

async function bytesOf(file: File): Promise<Uint8Array | string> {
  if (file.size > MOST_MEGABYTES * 2 ** 20) return `${file.name} is larger than ${MOST_MEGABYTES} MiB.`;
  try {
    return new Uint8Array(await file.arrayBuffer());
  } catch {
    return `${file.name} cannot be read. If it is a folder, add the files in it.`;
  }
}

/** The files that the user has dropped or chosen. They last until the page is closed. */
export class Shelf {
  readonly #added = new Map<string, Uint8Array>();
  readonly #onChange: (problemText?: string) => void;
  #usage: Usage = { used: [], summaries: [] };

  /** `onChange` gets a problem's text, if one came with the files. */
  constructor(onChange: (problemText?: string) => void) {
    this.#onChange = onChange;
    const chooser = element<HTMLInputElement>("chooser");
    element("choose").addEventListener("click", () => chooser.click());
    chooser.addEventListener("change", () => {
      this.#add([...(chooser.files ?? [])]);
      // Otherwise a file that has been mended could not be chosen again.
      chooser.value = "";
    });
    this.#takeDrops();
  }

  /** One of the user's own wins over an example's. */
  get files(): Files {
    return new Map<string, string | Uint8Array>([...EXAMPLE_FILES, ...this.#added]);
  }

  /** The user's files that the problem reads. */
  get inUse(): string[] {
    return this.#usage.used.filter((name) => this.#added.has(name));
  }

  show(usage: Usage): void {
    this.#usage = usage;
    const { used, summaries, wanted } = usage;
    const rows = [...new Set([...used, ...this.#added.keys()])].map((name) => {
      const row = textElement("li", "");
      row.append(textElement("b", name));
      row.append(this.#added.has(name) ? this.#remover(name) : textElement("span", "with the examples", "note"));
      const notes = used.includes(name)
        ? summaries.filter((summary) => summary.includes(`${name}, `)).map((summary) => `Read ${summary}`)
        : [`Not read. To use it, write { file = ${JSON.stringify(name)} } in place of a value.`];
      row.append(...notes.map((note) => textElement("small", note)));
      return row;
    });
    element("files").replaceChildren(
      ...(wanted ? [textElement("li", `Waiting for ${wanted}`, "wanted")] : []),
      ...rows,
    );
  }

  #remover(name: string): HTMLElement {
    const button = Object.assign(textElement("button", "Remove"), { ariaLabel: `Remove ${name}` });
    button.addEventListener("click", () => {
      this.#added.delete(name);
      element("choose").focus();
      this.#onChange();
    });
    return button;
  }

  #takeDrops(): void {
    const hint = element("drop-hint");
    // Text that is dragged within the editor is left to the browser.
    const hasFiles = ({ dataTransfer }: DragEvent) => dataTransfer?.types.includes("Files");
    addEventListener("dragover", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      hint.hidden = false;
    });
    addEventListener("dragleave", ({ relatedTarget }) => {
      if (!relatedTarget) hint.hidden = true;
    });
    addEventListener("drop", (event) => {
      hint.hidden = true;
      if (!hasFiles(event)) return;
      event.preventDefault();
      this.#add([...(event.dataTransfer?.files ?? [])]);
    });
  }

  async #add(files: readonly File[]): Promise<void> {
    const refusals: string[] = [];
    let problemText: string | undefined;
    for (const file of files) {
      const bytes = await bytesOf(file);
      if (typeof bytes === "string") refusals.push(bytes);
      else if (!PROBLEM_FILE.test(file.name)) this.#added.set(file.name.normalize(), bytes);
      else if (problemText === undefined) problemText = decode(bytes);
      else refusals.push(`${file.name} is left out: one problem is open at a time.`);
    }
    if (refusals.length < files.length) this.#onChange(problemText);
    if (files.length > 0) notify(refusals.join(" ") || `Added ${files.map(({ name }) => name).join(", ")}.`);
  }
}
