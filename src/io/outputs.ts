import { ProblemError } from "../errors.js";
import type { Figure } from "../plot/figure.js";
import { type Profile, plotProbes, plotProfiles, plotSnapshot, profileOf, spreadOver } from "../plot/solutions.js";
import type { ProbeHistory } from "../run/probes.js";
import type { Snapshot } from "../run/types.js";
import { offerChoices } from "../wording.js";
import { fieldCsv, probesCsv } from "./csv/write.js";
import { demandWritable, nodePath, writeWhole } from "./files.js";
import { snapshotJson, toJsonText } from "./json.js";
import { toNpy } from "./npy.js";
import { pvd, vti, vtr } from "./vtk.js";

/** Files chosen by their extension, and written as the snapshots come. */

type Chunks = Iterable<string | Uint8Array>;
type Encoders<Data> = ReadonlyMap<string, (data: Data) => Chunks>;

const pictures = <Data>(plot: (data: Data) => Figure): [string, (data: Data) => Chunks][] => [
  [".png", (data) => [plot(data).png()]],
  [".svg", (data) => [plot(data).svg()]],
];

const FIGURE_FORMATS: Encoders<Figure> = new Map(pictures((figure: Figure) => figure));
const SNAPSHOT_FORMATS: Encoders<Snapshot> = new Map([
  [".csv", fieldCsv],
  [".npy", (snapshot) => [toNpy(snapshot)]],
  [".json", snapshotJson],
  [".vti", vti],
  [".vtr", vtr],
  [".pvd", (snapshot) => (snapshot.body ? vtr : vti)(snapshot)],
  ...pictures((snapshot: Snapshot) => plotSnapshot(snapshot)),
]);
const PROBE_FORMATS: Encoders<readonly ProbeHistory[]> = new Map([
  [".csv", probesCsv],
  [".json", (probes) => [`${toJsonText(probes)}\n`]],
  ...pictures(plotProbes),
]);

const NUMBER = "{n}";
/** The index of a series is rewritten at most this often. */
const INDEX_MILLISECONDS = 2000;

const extensionOf = (file: string) => nodePath().extname(file).toLowerCase();

function encoderFor<Data>(formats: Encoders<Data>, file: string, path: string) {
  const encode = formats.get(extensionOf(file));
  if (encode) return encode;
  throw new ProblemError(
    path,
    `cannot tell the format of ${file} from its extension. ${offerChoices(extensionOf(file), [...formats.keys()])}`,
  );
}

/** Checks the file now, and returns the call that writes it. */
function writer<Data>(formats: Encoders<Data>, file: string, path: string): (data: Data) => void {
  const encode = encoderFor(formats, file, path);
  demandWritable(file, path);
  return (data) => writeWhole(file, encode(data));
}

export const figureWriter = (file: string, path: string) => writer(FIGURE_FORMATS, file, path);
export const probeWriter = (file: string, path: string) => writer(PROBE_FORMATS, file, path);

/** Keeps a few of a 1D run's profiles, to be drawn together. */
export function keepProfile(kept: Profile[], snapshot: Snapshot, times: readonly number[]): void {
  if (snapshot.shape.length === 1 && spreadOver(times).includes(snapshot.time)) kept.push(profileOf(snapshot));
}

export interface SnapshotWriter {
  /** Takes the snapshot at one of the run's output times. */
  add(snapshot: Snapshot, index: number): void;
  /** The run has ended, whether or not it reached its last output. */
  close(): void;
}

function seriesNames(file: string, count: number, isBody: boolean) {
  const indexed = extensionOf(file) === ".pvd";
  const pattern = indexed ? `${file.slice(0, -4)}_${NUMBER}.${isBody ? "vtr" : "vti"}` : file;
  const nameOf = (index: number) =>
    pattern.replaceAll(NUMBER, `${index}`.padStart(Math.max(4, `${count - 1}`.length), "0"));
  return { indexed, pattern, nameOf };
}

/** Every file that `snapshotWriter` would write for this many snapshots. */
export function filesOfSeries(file: string, count: number, isBody: boolean): string[] {
  const { indexed, pattern, nameOf } = seriesNames(file, count, isBody);
  const series = Array.from({ length: pattern.includes(NUMBER) ? count : 1 }, (_, index) => nameOf(index));
  return indexed ? [file, ...series] : series;
}

/** A .pvd, or a name with {n}, gets every snapshot. A 1D picture gets `profiles`, and any other file the last snapshot. */
export function snapshotWriter(
  file: string,
  times: readonly number[],
  profiles: readonly Profile[],
  path: string,
  isBody: boolean,
): SnapshotWriter {
  const encode = encoderFor(SNAPSHOT_FORMATS, file, path);

  const { indexed, pattern, nameOf } = seriesNames(file, times.length, isBody);
  if (indexed) demandWritable(file, path);
  demandWritable(nameOf(0), path);
  let [written, indexedAt] = [0, -Infinity];
  const close = () => {
    if (!indexed || written === 0) return;
    writeWhole(file, pvd(times.slice(0, written).map((time, i) => ({ time, file: nodePath().basename(nameOf(i)) }))));
    indexedAt = performance.now();
  };
  return {
    close,
    add(snapshot, index) {
      if (pattern.includes(NUMBER)) {
        writeWhole(nameOf(index), encode(snapshot));
        written = index + 1;
        if (performance.now() - indexedAt > INDEX_MILLISECONDS) close();
      } else if (index === times.length - 1) {
        const drawTogether = profiles.length > 1 ? FIGURE_FORMATS.get(extensionOf(file)) : undefined;
        writeWhole(file, drawTogether?.(plotProfiles(profiles)) ?? encode(snapshot));
      }
    },
  };
}
