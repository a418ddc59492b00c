import type Fraction from "fraction.js";
import { factorial, ratio, ZERO } from "../numerics/exact/fractions.js";
import { inner } from "../numerics/exact/matrices.js";
import { range } from "../numerics/vectors.js";
import { OPTIMAL, POSITIONS, rowsOf, type Scheme, type Side, schemeBlocks, wallBlocks, wholeNumber } from "./blocks.js";

export interface TruncationOptions {
  /** The cell by this Dirichlet wall, under the Taylor closure. Default: a cell inside. */
  wall?: Side;
  /** The highest derivative to expand to. Default 6. */
  derivatives?: number;
}

/** Q u - u_xx at a cell's first point and at its second. Entry k multiplies h^(k-2) u⁽ᵏ⁾ at that point. */
export function truncationError(
  scheme: Scheme = OPTIMAL,
  { wall, derivatives = 6 }: TruncationOptions = {},
): Fraction[][] {
  const blocks = wall ? wallBlocks(scheme, wall) : { ...schemeBlocks(scheme), data: undefined };
  const orders = range(1 + wholeNumber(derivatives, "derivatives", 0, 40));
  const wallPosition = ratio(wall === "low" ? -1 : 1, 2);
  return rowsOf(blocks).map((weights, point) => {
    const taylor = (x: Fraction, k: number) =>
      k < 0
        ? ZERO
        : x
            .sub(POSITIONS[2 + point])
            .pow(k)
            .div(factorial(k));
    return orders.map((k) => {
      const fromData = inner(
        blocks.data?.[point] ?? [],
        [0, 2, 4].map((order) => taylor(wallPosition, k - order)),
      );
      return inner(
        weights,
        POSITIONS.map((x) => taylor(x, k)),
      )
        .add(fromData)
        .sub(k === 2 ? 1 : 0);
    });
  });
}
