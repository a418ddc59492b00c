"""Second-order finite volumes under SciPy's BDF and Radau, with an exact sparse Jacobian.

Usage: stiff_rival.py CASE EXPECTED ERROR SECONDS. It looks for the cheapest grid and tolerance that bring the case's
value within ERROR of EXPECTED, and prints one line of JSON. It gives up on runs that take over SECONDS.
"""
import json
import sys
import time

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

CAPTURE, RELEASE = 1e15, 1e13 * np.exp(-0.1)


def exchange(rate, slopes, shares):
    """One reaction, of which each field gets a share."""
    return lambda y: [s * rate(*y) for s in shares], lambda y: [[s * d for d in slopes(*y)] for s in shares]


def arrhenius(t):
    return np.exp(-15000 / t)


# A wall is (h, ambient): h is 0 if insulated and infinite for a value. Walls are those of the first field.
CASES = {
    "equilibrium": dict(
        end=1, at=0, k=[0.1, 0.1], start=lambda x: [1 + np.cos(np.pi * x), 0], sizes=[1, 1],
        reaction=exchange(lambda a, b: 1e9 * (b - a), lambda a, b: [-1e9, 1e9], [1, -1])),
    "robertson": dict(
        end=4e5, at=0.5, k=[1e-3] * 3, start=lambda x: [1, 0, 0], sizes=[1e-2, 1e-5, 1],
        reaction=(
            lambda y: [-0.04 * y[0] + 1e4 * y[1] * y[2], 0.04 * y[0] - 1e4 * y[1] * y[2] - 3e7 * y[1] ** 2, 3e7 * y[1] ** 2],
            lambda y: [[-0.04, 1e4 * y[2], 1e4 * y[1]], [0.04, -1e4 * y[2] - 6e7 * y[1], -1e4 * y[1]], [0, 6e7 * y[1], 0]])),
    "traps": dict(
        end=3, at=0.5, k=[1, 0], start=lambda x: [0, 0], sizes=[1e-4, 1e-3], walls=[(np.inf, 1e-4), (np.inf, 0)],
        reaction=exchange(lambda free, held: RELEASE * held - CAPTURE * (0.1 - held) * free,
                          lambda free, held: [-CAPTURE * (0.1 - held), RELEASE + CAPTURE * free], [1, -1])),
    "ignition": dict(
        end=0.9, at=0.005, length=0.01, k=[1e-7, 0], start=lambda x: [450, 1], sizes=[1000, 1],
        reaction=exchange(lambda t, y: arrhenius(t) * y, lambda t, y: [arrhenius(t) * y * 15000 / t**2, arrhenius(t)], [1e16, -1e13])),
    "graded": dict(
        end=1e7, at=1, k=[lambda x: 1 + x], start=lambda x: [1e6], sizes=[1], walls=[(0, 0), (1e-6, 0)],
        reaction=(lambda y: [1], lambda y: [[0]])),
}


def solve(case, cells, method, tolerance):
    width = case.get("length", 1) / cells
    centres, faces = (np.arange(cells) + 0.5) * width, np.arange(cells + 1) * width
    blocks, load = [], np.zeros((len(case["k"]), cells))
    for field, k in enumerate(case["k"]):
        links = (k(faces) if callable(k) else np.full(cells + 1, float(k))) / width**2
        for end, (h, ambient) in zip([0, -1], case.get("walls", [(0, 0)] * 2)):
            links[end] = 1 / (0.5 / links[end] + width / h) if h and field == 0 else 0
            load[field, end] += links[end] * ambient
        blocks.append(sparse.diags([links[1:-1], -links[:-1] - links[1:], links[1:-1]], [-1, 0, 1]))
    diffusion, load = sparse.block_diag(blocks, format="csr"), load.ravel()
    rates, slopes = case["reaction"]
    count = len(blocks)
    rows = np.repeat(np.arange(count * cells).reshape(count, cells), count, axis=0).ravel()
    columns = np.tile(np.arange(count * cells), count)
    spread = lambda values: np.concatenate([np.broadcast_to(value, cells) for value in values]).astype(float)

    def jacobian(_, y):
        entries = spread([entry for row in slopes(y.reshape(count, cells)) for entry in row])
        return diffusion + sparse.csr_matrix((entries, (rows, columns)))

    run = solve_ivp(lambda _, y: diffusion @ y + load + spread(rates(y.reshape(count, cells))), (0, case["end"]),
                    spread(case["start"](centres)), method=method, jac=jacobian, rtol=tolerance,
                    atol=tolerance * spread(case["sizes"]))
    near = np.argsort(abs(centres - case["at"]))[:3]
    return np.polyfit(centres[near] - case["at"], run.y[near, -1], 2)[-1] if run.success else np.nan


def main(name, expected, error, seconds):
    best = dict(seconds=seconds, matched=False)
    for method in ["BDF", "Radau"]:
        for cells in 4 * 2 ** np.arange(16):
            tried = 0
            for tolerance in 10.0 ** -np.arange(3, 14):
                began = time.perf_counter()
                miss = abs(solve(CASES[name], int(cells), method, tolerance) - expected)
                took = time.perf_counter() - began
                if took > best["seconds"]:
                    break
                tried += 1
                if miss <= error:
                    best = dict(seconds=took, matched=True, method=method, cells=int(cells), tolerance=tolerance)
                    break
            if not tried:
                break
    print(json.dumps(best))


if __name__ == "__main__":
    np.seterr(all="ignore")
    main(sys.argv[1], *map(float, sys.argv[2:]))
