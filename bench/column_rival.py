"""Second-order finite volumes for a concrete column in a fire, under SciPy's BDF with an exact sparse Jacobian.

Usage: column_rival.py ALLOWED CENTRE_AT_1H CENTRE_AT_3H. It finds the coarsest grid whose error in space is within
ALLOWED, and then the loosest tolerance that keeps it so, and prints the time of that run, assembly included, as JSON.
"""

import json
import sys
import time

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

SIDE, CAPACITY, FIRE, TIMES = 0.2, 2400 * 1000, 1000.0, [3600, 10800]
COEFFICIENT, RADIATION, ZERO = 10, 0.8 * 5.670374419e-8, 273.15


def potential(u):
    """The integral of k, which falls from 1.5 at 0 to 0.7 at 200, and to 0.5 at 1000."""
    low, high = np.minimum(u, 200), np.maximum(u - 200, 0)
    return low * (1.5 - 0.002 * low) + high * (0.7 - 0.000125 * high)


def centre(points, tolerance):
    """The outer volumes are half as wide, and have their point on the wall."""
    spacing = SIDE / (points - 1)
    widths = np.r_[spacing / 2, np.full(points - 2, spacing), spacing / 2]
    differences = sparse.diags([-1.0, 1.0], [0, 1], shape=(points - 1, points))
    line = -sparse.diags(1 / widths) @ differences.T @ differences / spacing
    diffusion = (sparse.kronsum(line, line) / CAPACITY).tocsr()
    ends = np.r_[2 / spacing, np.zeros(points - 2), 2 / spacing]
    exposure = np.add.outer(ends, ends).ravel() / CAPACITY
    walls = np.flatnonzero(exposure)

    def rate(_, u):
        out, own = diffusion @ potential(u), u[walls]
        out[walls] += exposure[walls] * (COEFFICIENT * (FIRE - own) + RADIATION * ((FIRE + ZERO) ** 4 - (own + ZERO) ** 4))
        return out

    def jacobian(_, u):
        conduction = diffusion @ sparse.diags(np.interp(u, [0, 200, 1000], [1.5, 0.7, 0.5]))
        return (conduction - sparse.diags(exposure * (COEFFICIENT + 4 * RADIATION * (u + ZERO) ** 3))).tocsc()

    start = np.zeros(points**2)
    result = solve_ivp(rate, (0, TIMES[-1]), start, "BDF", TIMES, jac=jacobian, rtol=tolerance, atol=100 * tolerance)
    return result.y[points**2 // 2]


def main(allowed, *expected):
    meets = lambda points, tolerance: np.abs(centre(points, tolerance) - expected).max() <= allowed
    points = next(points for points in range(21, 300, 8) if meets(points, 1e-6))
    tolerance = next(tolerance for tolerance in (1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 1e-6) if meets(points, tolerance))
    times = []
    for _ in range(5):
        start = time.perf_counter()
        centre(points, tolerance)
        times.append(time.perf_counter() - start)
    print(json.dumps(dict(seconds=float(np.median(times)), points=points, tolerance=tolerance)))


main(*map(float, sys.argv[1:]))
