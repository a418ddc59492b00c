import type { Crossing } from "../../equation/curved/embedding.js";
import { isRandom } from "../../formula/random.js";
import { lagrangeWeights } from "../../mesh/interpolation.js";
import { dot, range } from "../../numerics/vectors.js";
import { refuseCovered } from "../../problem/body/region-names.js";
import { beyondFace, type CurvedBody } from "../../problem/curved/model.js";
import { partAt, pointOf } from "../../problem/curved/places.js";
import { climb, type Summit } from "./climb.js";
import { peaksIn } from "./peaks.js";
import type { HeightAt, Search } from "./search.js";

const MOST_CLIMBS = 8;
/** In spacings: how far from its start a climb may go, as one cell's fit serves it. */
const REACH = 2.5;
const BISECTIONS = 40;

/** A point that is above its neighbours, or a crossing. */
interface Start {
  readonly estimate: number;
  readonly point: number;
  readonly crossing?: Crossing;
}

/** By the polynomial through the points behind it, which is good enough to say where to search. */
function heightAtCrossing({ view, heightOf }: Search, { owner, axis, way, share, part }: Crossing): number {
  const { embedding } = view.curved;
  const line = range(5).map((steps) => embedding.beside(owner, axis, -way * steps));
  const outside = line.findIndex((point) => embedding.parts[point] !== part);
  return lagrangeWeights(-share, outside < 0 ? line.length : outside).reduce(
    (sum, weight, i) => sum + weight * (heightOf(line[i]) - heightOf(owner)),
    heightOf(owner),
  );
}

function summitNear(search: Search, { point, crossing }: Start): Summit {
  const { view, frame, sign, isStart } = search;
  const { embedding } = view.curved;
  const body = view.field.curved as CurvedBody;
  const [part, { spacings }] = [embedding.parts[point], embedding.map];
  const own = { height: sign * frame.values[point], at: spacings.map((_, axis) => embedding.pointAt(point)[axis]) };
  const filling = body.fillingOf(part);
  if (isStart && isRandom(filling.initial?.expression)) return own;

  const whatIsAt = (place: number[]) => {
    const axis = body.domain.findIndex(([min, max], i) => place[i] < min || place[i] > max);
    return axis < 0 ? partAt(body, pointOf(place)) : beyondFace(axis, +(place[axis] > body.domain[axis][1]));
  };
  const alongNormal = (steps: number) =>
    crossing?.normal.map(
      (share, axis) => crossing.point[axis] + steps * share * embedding.spacingAlong(crossing.normal),
    );
  const anchor = [-1.5, -0.75].map(alongNormal).find((place) => place && whatIsAt(place) === part) ?? own.at;
  const given = search.givenIn(filling);
  const fit = given ? undefined : view.curved.fitAround(point, frame, isStart);
  const fitted: HeightAt = given ?? ((place) => sign * (fit as HeightAt)(place));
  const isNear = (place: number[]) => place.every((at, axis) => Math.abs(at - own.at[axis]) < REACH * spacings[axis]);
  // The fit finds the place, and the value is the one that `at` gives there.
  const finalAt: HeightAt = given ?? ((place) => sign * view.curved.at(place)(frame, isStart));

  /** Where the ray from the anchor through a place leaves the part, and the height that is held there. */
  function exitToward(place: number[]): { at: number[]; held?: HeightAt } | undefined {
    const onRay = (share: number) => anchor.map((from, axis) => from + share * (place[axis] - from));
    let [inner, outer] = [0, 2];
    if (whatIsAt(onRay(outer)) === part) return undefined;
    for (let i = 0; i < BISECTIONS; i++) {
      const middle = (inner + outer) / 2;
      if (whatIsAt(onRay(middle)) === part) inner = middle;
      else outer = middle;
    }
    const [at, beyond] = [onRay(inner), whatIsAt(onRay(outer))];
    if (!isNear(at)) return undefined;
    const isWall = !embedding.map.isSolid(beyond);
    return { at, held: isWall ? search.heldBy(body.surfaces[body.surfaceAt(pointOf(at), beyond)]) : undefined };
  }

  const summits = [own];
  const noise = search.grain / 256;
  const inside = climb(own.at, spacings, (at) => (isNear(at) && whatIsAt(at) === part ? fitted(at) : -Infinity), noise);
  const isClear = spacings.every((spacing, axis) =>
    [-1e-3, 1e-3].every((share) => whatIsAt(inside.at.with(axis, inside.at[axis] + share * spacing)) === part),
  );
  if (isClear) summits.push({ ...inside, height: finalAt(inside.at) });
  const onSurface: HeightAt = (toward) => {
    const exit = exitToward(toward);
    return exit ? (exit.held ?? fitted)(exit.at) : -Infinity;
  };
  const exit = exitToward(climb(alongNormal(0) ?? inside.at, spacings, onSurface, noise).at);
  if (exit) summits.push({ at: exit.at, height: (exit.held ?? finalAt)(exit.at) });
  return summits.reduce((one, other) => (other.height > one.height - noise ? other : one));
}

export function summitOfCurved(search: Search): Summit {
  const { shape, curved } = search.view;
  const { parts, owners, crossings } = curved.embedding;
  const heightOf = (point: number) => (search.includes(parts[point]) ? search.heightOf(point) : Number.NaN);
  let starts: Start[] = [
    ...peaksIn(heightOf, shape, { firsts: shape.map(() => 0), shape }).filter(({ point }) => owners[point] >= 0),
    ...crossings
      .filter(({ part }) => search.includes(part))
      .map((crossing) => ({ estimate: heightAtCrossing(search, crossing), point: crossing.owner, crossing })),
  ].sort((a, b) => b.estimate - a.estimate);
  if (starts.length === 0) refuseCovered();
  let best: Summit = { height: -Infinity, at: [] };
  for (let climbs = 0; climbs < MOST_CLIMBS && starts.length > 0; climbs++) {
    const [first] = starts;
    const summit = summitNear(search, first);
    if (summit.height > best.height + search.grain) best = summit;
    const apart = (point: number) =>
      shape.map((_, axis) => curved.embedding.indexAlong(point, axis) - curved.embedding.indexAlong(first.point, axis));
    starts = starts.filter(({ point }) => parts[point] !== parts[first.point] || dot(apart(point), apart(point)) > 2);
  }
  return best;
}
