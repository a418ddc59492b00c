import { ProblemError } from "../errors.js";
import type { Figure } from "../plot/figure.js";
import { plotProbes } from "../plot/histories.js";
import { type Profile, plotProfiles, profileOf, spreadOver } from "../plot/profiles.js";
import { plotSnapshot } from "../plot/snapshots.js";
import type { History } from "../run/probes.js";
import type { Snapshot } from "../run/types.js";
import { offerChoices } from "../wording.js";
import { fieldCsv, probesCsv } from "./csv/write.js";
import { demandWritable, writeWhole } from "./files.js";
import { snapshotJson, toJsonText } from "./json.js";
import { toNpy } from "./npy.js";
import type { Series, SnapshotWriter } from "./series.js";
import { extensionOf } from "./series.js";
import { vti, vtr } from "./vtk.js";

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
const PROBE_FORMATS: Encoders<readonly History[]> = new Map([
  [".csv", probesCsv],
  [".json", (probes) => [`${toJsonText(probes)}\n`]],
  ...pictures(plotProbes),
]);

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
  if (snapshot.shape.length === 1 && (snapshot.stopped || spreadOver(times).includes(snapshot.time)))
    kept.push(profileOf(snapshot));
}

/** A .pvd, or a name with {n}, gets every snapshot. A 1D picture gets `profiles`, and any other file the last snapshot. */
export function snapshotWriter(series: Series, profiles: readonly Profile[], path: string): SnapshotWriter {
  const { file } = series;
  const encode = encoderFor(SNAPSHOT_FORMATS, file, path);
  for (const first of series.firstFiles) demandWritable(first, path);
  return series.writer(true, (name, snapshot) => {
    const drawTogether = !series.isNumbered && profiles.length > 1 ? FIGURE_FORMATS.get(extensionOf(file)) : undefined;
    writeWhole(name, drawTogether?.(plotProfiles(profiles)) ?? encode(snapshot));
  });
}
