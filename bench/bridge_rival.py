"""Second-order finite volumes for the two thermal bridges of ISO 10211, on SciPy's sparse solvers.

Usage: bridge_rival.py CASE EXPECTED SHARE. It searches a family of graded grids for the smallest whose heat flow is
within SHARE of EXPECTED, and prints the time of the quickest solver on it, assembly included, as JSON.
"""

import json
import sys
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg, splu

# Boxes are (bounds along each axis, conductivity), and a later one wins. Zero is the room's air.
# Heat enters and leaves along y, with (coefficient, ambient) below and above.
CASES = {
    "2": dict(
        edges=[[0, 0.0015, 0.015, 0.5], [0, 0.0015, 0.035, 0.0365, 0.0415, 0.0475]],
        corners=[[0.0015, 0.015], [0.0015, 0.035, 0.0365, 0.0415]],
        boxes=[
            ([(0, 0.5), (0, 0.0475)], 0.029),
            ([(0, 0.5), (0.0415, 0.0475)], 1.15),
            ([(0, 0.015), (0.0365, 0.0415)], 0.12),
            ([(0, 0.5), (0, 0.0015)], 230),
            ([(0, 0.0015), (0, 0.0365)], 230),
            ([(0, 0.015), (0.035, 0.0365)], 230),
        ],
        below=(1 / 0.11, 20),
        above=(1 / 0.06, 0),
        finest=[1.5e-3 / 1.6**i for i in range(12)],
    ),
    "4": dict(
        edges=[[0, 0.45, 0.55, 1], [0, 0.2, 0.6], [0, 0.475, 0.525, 1]],
        corners=[[0.45, 0.55], [0, 0.2], [0.475, 0.525]],
        boxes=[
            ([(0, 1), (0, 0.2), (0, 1)], 0.1),
            ([(0, 1), (0.2, 0.6), (0, 1)], 0),
            ([(0.45, 0.55), (0, 0.6), (0.475, 0.525)], 50),
        ],
        below=(10, 0),
        above=(10, 1),
        finest=[1e-2 / 1.6**i for i in range(7)],
    ),
}
GROWTHS = [0.05, 0.07, 0.1, 0.14, 0.2, 0.28, 0.4, 0.56, 0.8]


def graded(edges, corners, finest, growth):
    """Cell faces, with widths of about finest + growth × the distance to the nearest corner."""
    faces = [edges[0]]
    for low, high in zip(edges, edges[1:]):
        at = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, 400))) / 2
        density = 1 / (finest + growth * np.abs(at[:, None] - np.array(corners)).min(axis=1))
        count = np.concatenate([[0], np.cumsum(np.diff(at) * (density[1:] + density[:-1]) / 2)])
        faces.extend(np.interp(np.linspace(0, count[-1], max(1, round(count[-1])) + 1), count, at)[1:])
    return np.array(faces)


def assemble(case, faces):
    """The matrix, the right side, and each unknown's conductance to the air below."""
    centres = np.ix_(*[(f[1:] + f[:-1]) / 2 for f in faces])
    widths = np.ix_(*[np.diff(f) for f in faces])
    k = np.zeros([len(f) - 1 for f in faces])
    for bounds, conductivity in case["boxes"]:
        k[np.ix_(*[((c > low) & (c < high)).ravel() for c, (low, high) in zip(centres, bounds)])] = conductivity
    solid = k > 0
    number = np.cumsum(solid).reshape(k.shape) - 1
    volume = np.prod(np.broadcast_arrays(*widths), axis=0)
    below, above = np.zeros(k.shape), np.zeros(k.shape)
    rows, columns, links = [], [], []
    for axis, width in enumerate(widths):
        area, half = volume / width, width / 2 / np.where(solid, k, 1)
        part = lambda array, cut: array[(slice(None),) * axis + (cut,)]
        low, high = slice(None, -1), slice(1, None)
        both = part(solid, low) & part(solid, high)
        rows.append(part(number, low)[both])
        columns.append(part(number, high)[both])
        links.append((part(area, low) / (part(half, low) + part(half, high)))[both])
        to_air = solid * area / (half + 1 / case["above"][0])
        part(above, low)[...] += part(to_air, low) * ~part(solid, high)
        part(above, high)[...] += part(to_air, high) * ~part(solid, low)
        if axis == 1:
            above[:, -1] += to_air[:, -1]
            below[:, 0] = (area / (half + 1 / case["below"][0]))[:, 0]
    size = solid.sum()
    upper = sparse.coo_matrix((np.concatenate(links), (np.concatenate(rows), np.concatenate(columns))), (size, size))
    joined = (upper + upper.T).tocsr()
    below, above = below[solid], above[solid]
    matrix = sparse.diags(np.asarray(joined.sum(axis=1)).ravel() + below + above) - joined
    return matrix, below * case["below"][1] + above * case["above"][1], below


def direct(matrix, right, _):
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0).solve(right)


def conjugate_gradients(matrix, right, share):
    scale = sparse.diags(1 / np.sqrt(matrix.diagonal()))
    limit = 0.01 * share * np.linalg.norm(scale @ right)
    return scale @ cg((scale @ matrix @ scale).tocsr(), scale @ right, 0 * right, atol=limit, tol=0)[0]


def heat_flow(case, faces, solver, share):
    matrix, right, below = assemble(case, faces)
    return abs(below @ (case["below"][1] - solver(matrix, right, share)))


def main(name, expected, share):
    case = CASES[name]
    grids = [
        [graded(edges, corners, finest, growth) for edges, corners in zip(case["edges"], case["corners"])]
        for finest in case["finest"]
        for growth in GROWTHS
    ]
    grids.sort(key=lambda faces: np.prod([len(f) - 1 for f in faces]))
    meets = lambda faces, solver: abs(heat_flow(case, faces, solver, share) / expected - 1) <= share
    faces = next(faces for faces in grids if meets(faces, direct if len(faces) == 2 else conjugate_gradients))
    results = []
    for solver in (direct, conjugate_gradients):
        if not meets(faces, solver):
            continue
        times = []
        while len(times) < 9 and sum(times) < 5:
            start = time.perf_counter()
            heat_flow(case, faces, solver, share)
            times.append(time.perf_counter() - start)
        results.append(dict(seconds=float(np.median(times)), solver=solver.__name__, cells=[len(f) - 1 for f in faces]))
    print(json.dumps(min(results, key=lambda result: result["seconds"])))


main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
