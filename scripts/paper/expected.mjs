// l2 errors at T = 1 from independent computations in extended precision, exact in time.

/** Below this, rounding in doubles shows. */
export const ROUNDING_FLOOR = 1e-13;

const entries = (kind, dimensions, grids, rows) =>
  rows.flatMap(([c, filter, ...errors]) =>
    errors.map((l2, i) => ({ experiment: [kind, dimensions, grids[i], c, filter], l2 })),
  );

export const EXPECTED = [
  ...entries(
    "dirichlet",
    1,
    [12, 24, 36, 48, 72, 96],
    [
      ["0", "none", 6.56e-8, 4.108e-9, 8.119e-10, 2.569e-10, 5.075e-11, 1.606e-11],
      ["-1/4", "none", 1.367e-8, 7.31e-10, 1.394e-10, 4.356e-11, 8.524e-12, 2.688e-12],
      ["-4/13", "none", 9.343e-9, 2.916e-10, 3.839e-11, 9.111e-12, 1.2e-12, 2.847e-13],
      ["-4/13", "savitzky-golay", 3.159e-9, 7.591e-11, 1.009e-11, 2.397e-12, 3.158e-13, 7.493e-14],
      ["-4/13", "first-interpolation", 1.137e-8, 1.452e-10, 1.614e-11, 3.691e-12, 4.786e-13, 1.132e-13],
      ["-4/13", "second-interpolation", 1.072e-8, 5.372e-11, 2.617e-12, 6.205e-13, 1.039e-13, 2.702e-14],
    ],
  ),
  ...entries(
    "periodic",
    2,
    [50, 80],
    [
      ["0", "none", 7.236e-7, 1.106e-7],
      ["0", "spectral", 7.236e-7, 1.106e-7],
      ["-1/4", "none", 1.322e-7, 1.914e-8],
      ["-1/4", "spectral", 1.22e-7, 1.851e-8],
      ["-4/13", "none", 6.127e-8, 5.857e-9],
      ["-4/13", "spectral", 1.647e-9, 9.799e-11],
    ],
  ),
  ...entries(
    "dirichlet",
    2,
    [24, 48],
    [
      ["0", "none", 8.376e-9, 5.237e-10],
      ["0", "second-interpolation", 8.375e-9, 5.237e-10],
      ["-1/4", "none", 1.44e-9, 8.799e-11],
      ["-1/4", "second-interpolation", 1.425e-9, 8.771e-11],
      ["-4/13", "none", 4.09e-10, 1.285e-11],
      ["-4/13", "second-interpolation", 1.212e-10, 1.987e-12],
    ],
  ),
];
