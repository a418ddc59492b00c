import { ProblemError } from "blockheat";
import { parseProblem } from "blockheat/io";
import { download, type Format } from "./download.js";
import { Editor } from "./editor.js";
import { EXAMPLES, exampleGroups } from "./examples.js";
import { addressOf, LONGEST_SHARED_TEXT, textOfAddress } from "./link.js";
import { element, messageOf, notify } from "./page.js";
import { read } from "./read.js";
import { probesOf, run } from "./run.js";
import { unlessFaulty } from "./sample.js";
import { Shape } from "./shape.js";
import { Shelf } from "./shelf.js";
import { Status, summary } from "./status.js";
import { type Outlook, Viewer } from "./viewer.js";

const TYPING_MILLISECONDS = 350;
/** A quicker run goes straight to its picture, with no flash of the shape. */
const SKETCH_MILLISECONDS = 250;
/** Where a body is refused for its shape. */
const SHAPE_KEY = /^(cells|body|regions)$/;

/** It needs none of the files that the problem names. */
function outlookOf(text: string): Outlook {
  const problem = unlessFaulty(() => parseProblem(text));
  return { shape: problem && Shape.of(problem), probes: problem ? probesOf(problem) : [] };
}

/** The editor and the picture, and the run between them. */
export function startSolveView(): void {
  const picker = element<HTMLSelectElement>("example");
  const downloads = element<HTMLFieldSetElement>("downloads");
  const result = element("result");
  const [viewer, status] = [new Viewer(), new Status()];
  let current = new AbortController();
  let typing: number | undefined;
  let sketching: number | undefined;
  /** What the picture holds of the text as it now stands. */
  let shown: "nothing" | "shape" | "frames" = "nothing";

  function markShown(now: typeof shown): void {
    clearTimeout(sketching);
    shown = now;
    result.classList.toggle("stale", shown === "nothing");
    downloads.disabled = shown !== "frames";
  }

  function end(...outcome: Parameters<Status["end"]>): void {
    clearTimeout(sketching);
    status.end(...outcome);
    viewer.player.complete();
  }

  function cancel(): void {
    clearTimeout(typing);
    current.abort();
  }

  function markStale(): void {
    cancel();
    markShown("nothing");
    viewer.player.pause();
    picker.value = EXAMPLES.find(({ text }) => text === editor.text)?.name ?? "";
    status.start();
  }

  function sketch(outlook: Outlook): void {
    if (shown !== "nothing" || !outlook.shape) return;
    markShown("shape");
    viewer.sketch(outlook);
  }

  async function solve(): Promise<void> {
    markStale();
    current = new AbortController();
    const [{ signal }, { text }, began] = [current, editor, performance.now()];
    const outlook = outlookOf(text);
    sketching = setTimeout(() => sketch(outlook), SKETCH_MILLISECONDS);
    let lacksFile = false;
    try {
      const resolution = await read({ text, files: shelf.files }, signal);
      signal.throwIfAborted();
      shelf.show(resolution);
      lacksFile = resolution.wanted !== undefined;
      if (!("problem" in resolution)) throw new ProblemError(resolution.path, resolution.reason);
      const solution = await run(resolution.problem, {
        signal,
        onProgress: (fraction) => status.progress(fraction),
        onSnapshot(snapshot) {
          if (shown === "frames") return viewer.add(snapshot);
          markShown("frames");
          viewer.begin(snapshot, outlook);
        },
      });
      end("done", summary(solution, performance.now() - began), solution.warnings);
    } catch (error) {
      if (signal.aborted) return;
      const isOfShape = !outlook.shape?.isPlainBox && error instanceof ProblemError && SHAPE_KEY.test(error.path);
      // Pinned to its key, the message would cover the shape that it speaks of, or the button that adds a file.
      const isPinned = !isOfShape && !lacksFile;
      editor.showFault(error, isPinned);
      if (!isPinned || !viewer.view) sketch(outlook);
      const refusal = `Not solved. ${isPinned ? "See the message by the problem." : messageOf(error)}`;
      end("failed", shown === "frames" ? "The run failed after these frames." : refusal);
    }
  }

  /** Kept in the address, an edit survives a reload, and Back returns to it. */
  const keepInAddress = () => history.replaceState(null, "", addressOf(editor.text) ?? "#");

  const editor = new Editor(() => {
    markStale();
    typing = setTimeout(() => {
      keepInAddress();
      solve();
    }, TYPING_MILLISECONDS);
  });

  const shelf = new Shelf((problemText) => {
    if (problemText !== undefined) {
      keepInAddress();
      history.pushState(null, "", addressOf(problemText) ?? "#");
    }
    // Setting the text also clears the last fault.
    editor.text = problemText ?? editor.text;
    solve();
  });

  new ResizeObserver(() => result.style.setProperty("--height", `${result.offsetHeight}px`)).observe(result);

  function openAddress(): void {
    editor.text = textOfAddress();
    solve();
  }

  const own = Object.assign(new Option("Your own problem", ""), { hidden: true });
  picker.append(...exampleGroups(), own);
  picker.addEventListener("change", () => {
    keepInAddress();
    history.pushState(null, "", `#example=${picker.value}`);
    openAddress();
  });
  addEventListener("popstate", openAddress);

  element("stop").addEventListener("click", () => {
    cancel();
    end("stopped", `Stopped before the end${shown === "frames" ? ", so nothing has checked these frames" : ""}.`);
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
      const files = shelf.inUse.join(", ");
      notify(
        files
          ? `Link copied. It holds no files, so send ${files} with it.`
          : "Link copied. It holds the whole problem.",
      );
    } catch {
      notify("The link is in the address bar. Copy it from there.");
    }
  });

  openAddress();
}
