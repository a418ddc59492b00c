import { areaAt } from "../../numerics/metric.js";
import type { LinkSink } from "../term.js";
import { volumeWidths } from "../terms/finite-volumes.js";
import type { CurvedField } from "./field.js";

/** A wall nearer than this share of a spacing is taken to be that far, as the points behind it are not solved for. */
const LEAST_SHARE = 0.05;

/**
 * Diffusion in a curved body by second-order finite volumes on all its solid points. `potentialSlopes` and `storageSlopes`
 * are dΦ/du and dH/du at each point, if those change, and `holds` is what a wall that is not linear lets in as u falls by one.
 */
export function curvedLinks(
  { space, embedding, medium, forms, body }: CurvedField,
  sink: LinkSink,
  [potentialSlopes, storageSlopes]: readonly (Float64Array | undefined)[],
  holds: ReadonlyMap<number, number>,
): void {
  const { parts, crossings, firstCrossings, map } = embedding;
  const {
    alpha: [alpha],
    capacity,
    solid,
  } = medium;
  const conductivityAt = (index: number) =>
    alpha[index] * capacity[index] * (potentialSlopes?.[index] ?? 1) || Number.MIN_VALUE;
  for (const [axis, line] of space.grid.entries()) {
    const [sizes, spacing] = [volumeWidths(line, space.model.method.c), map.spacings[axis]];
    for (let index = 0; index < parts.length; index++) {
      const along = embedding.indexAlong(index, axis);
      for (let side = 0; solid[index] && side < 2; side++) {
        const way = 2 * side - 1;
        const next = embedding.beside(index, axis, way);
        const exposure =
          areaAt(line.coordinates[along] + (way * spacing) / 2, line.power) /
          (sizes[along] * capacity[index] * (storageSlopes?.[index] ?? 1));
        const own = spacing / conductivityAt(index);
        let number = firstCrossings[index];
        while (number < firstCrossings[index + 1] && (crossings[number].axis !== axis || crossings[number].way !== way))
          number++;
        if (number === firstCrossings[index + 1]) {
          if (next >= 0 && parts[next] === parts[index])
            sink.link(index, axis, side, (2 * exposure) / (own + spacing / conductivityAt(next)));
          continue;
        }
        const { share, normal, part, beyond } = crossings[number];
        // Each link takes the part of the surface that faces it.
        const facing = Math.max(1e-3, Math.abs(normal[axis]));
        if (map.isSolid(beyond) && next >= 0 && solid[next])
          sink.link(
            index,
            axis,
            side,
            exposure /
              (share * own + ((1 - share) * spacing) / conductivityAt(next) + body.resistance(part, beyond) / facing),
          );
        else if (!map.isSolid(beyond)) {
          const outside = holds.has(number)
            ? 1 / Math.max(0, holds.get(number) as number)
            : forms.onSlope[number] / forms.onValue[number] / forms.conductivities[number];
          sink.leak(index, exposure / (Math.max(LEAST_SHARE, share) * own + outside / facing));
        }
      }
    }
  }
}
