import type { Problem, Solution } from "blockheat";
import { download, type Format } from "./download.js";
import { Editor } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { addressOf, LONGEST_SHARED_TEXT, textOfAddress } from "./link.js";
import { element, messageOf, notify, short, textElement } from "./page.js";
import { readProblem, run } from "./run.js";
import { Viewer } from "./viewer.js";

const TYPING_MILLISECONDS = 350;

type State = "running" | "done" | "stopped" | "failed";

function summary({ stats, error }: Solution, milliseconds: number): string {
  const took = milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  return [
    `${stats.points.toLocaleString("en")} points in ${took}`,
    error && `largest error ${short(error.max, 2)}`,
    stats.estimatedError !== undefined &&
      `estimated error ${short(stats.estimatedError, 2)}${stats.estimatedErrors ? " in what was asked for" : ""}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** Those given as formulas are left to the command. */
const plainProbes = ({ probes = [] }: Problem) =>
  probes.map((point) => [point].flat()).filter((point): point is number[] => point.every(Number.isFinite));

/** The editor and the picture, and the run between them. */
export function startSolveView(): void {
  const picker = element<HTMLSelectElement>("example");
  const downloads = element<HTMLFieldSetElement>("downloads");
  const viewer = new Viewer();
  let current = new AbortController();
  let typing: number | undefined;
  /** Whether the picture is of the text as it now stands. */
  let fresh = false;

  function show(state: State, status: string, warnings: readonly string[] = []): void {
    element("result").dataset.state = state;
    element("result").classList.toggle("stale", !fresh);
    element("status").textContent = status;
    element("stop").hidden = state !== "running";
    element("warnings").replaceChildren(...warnings.map((warning) => textElement("li", `Warning: ${warning}`)));
    downloads.disabled = !fresh;
    if (state !== "running") viewer.player.complete();
  }

  function cancel(): void {
    clearTimeout(typing);
    current.abort();
  }

  function markStale(): void {
    cancel();
    fresh = false;
    viewer.player.pause();
    picker.value = EXAMPLES.find(({ text }) => text === editor.text)?.name ?? "";
    show("running", "Solving…");
  }

  async function solve(): Promise<void> {
    markStale();
    current = new AbortController();
    const [{ signal }, began] = [current, performance.now()];
    try {
      const problem = readProblem(editor.text);
      const solution = await run(problem, {
        signal,
        onProgress(fraction) {
          element("status").textContent = `Solving… ${Math.floor(100 * fraction)}%`;
        },
        onSnapshot(snapshot) {
          if (fresh) return viewer.add(snapshot);
          fresh = true;
          viewer.begin(snapshot, plainProbes(problem));
          show("running", "Solving…");
        },
      });
      show("done", summary(solution, performance.now() - began), solution.warnings);
    } catch (error) {
      if (signal.aborted) return;
      editor.showFault(error);
      show("failed", fresh ? "The run failed after these frames." : "Not solved. See the message by the problem.");
    }
  }

  const editor = new Editor(() => {
    markStale();
    typing = setTimeout(() => {
      // Kept in the address, an edit survives a reload, and Back returns to it.
      history.replaceState(null, "", addressOf(editor.text) ?? "#");
      solve();
    }, TYPING_MILLISECONDS);
  });

  function openAddress(): void {
    editor.text = textOfAddress();
    solve();
  }

  const own = Object.assign(new Option("Your own problem", ""), { hidden: true });
  picker.append(...EXAMPLES.map(({ name, title }) => new Option(title, name)), own);
  picker.addEventListener("change", () => {
    history.replaceState(null, "", addressOf(editor.text) ?? "#");
    history.pushState(null, "", `#example=${picker.value}`);
    openAddress();
  });
  addEventListener("popstate", openAddress);

  element("stop").addEventListener("click", () => {
    cancel();
    show("stopped", "Stopped before the end, so nothing has checked these frames.");
  });

  downloads.addEventListener("click", ({ target }) => {
    try {
      if (target instanceof HTMLButtonElement && viewer.view) download(viewer.view, target.value as Format);
    } catch (error) {
      notify(messageOf(error));
    }
  });

  element("share").addEventListener("click", async () => {
    const address = addressOf(editor.text);
    if (!address)
      return notify(`A link holds ${LONGEST_SHARED_TEXT.toLocaleString("en")} characters. Send the text itself.`);
    history.replaceState(null, "", address);
    try {
      await navigator.clipboard.writeText(address);
      notify("Link copied. It holds the whole problem.");
    } catch {
      notify("The link is in the address bar. Copy it from there.");
    }
  });

  openAddress();
}
