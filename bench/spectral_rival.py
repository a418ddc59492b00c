"""Spectral solvers in NumPy, each written for one problem of race-problems.mjs.

    python3 spectral_rival.py FILE

FILE is JSON with the solver's name, its settings and the probes. It prints the warm time of a whole solve (nodes,
eigenvectors, steps and probes, with nothing kept between solves), the values at the end, and the BLAS in use.

Between walls: Chebyshev collocation ("cheb") or its symmetric Legendre twin ("gll"), diagonalised along each axis.
Periodic or insulated: Fourier. Linear problems are exact in each mode, and reactions use ETDRK4.
"""
import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"
import json, sys, time
import numpy as np

pi = np.pi


def gauss(n):
    """Gauss-Legendre nodes and weights on [0, 1]."""
    k = np.arange(1, n)
    x, v = np.linalg.eigh(np.diag(k / np.sqrt(4 * k * k - 1), -1))
    return (x + 1) / 2, v[0] ** 2


def lagrange(nodes, bary, at):
    terms = bary / (np.subtract.outer(at, nodes) + 1e-150)
    return terms / terms.sum(-1, keepdims=True)


def barycentric(nodes):
    return 1 / (np.subtract.outer(nodes, nodes) + np.eye(len(nodes))).prod(1)


def lobatto(n, basis, lo=0, hi=1):
    """Nodes, barycentric weights, the derivative matrix and, for Legendre, quadrature weights."""
    if basis == "cheb":
        x, bary, w = -np.cos(pi * np.arange(n + 1) / n), (-1.0) ** np.arange(n + 1), None
        bary[[0, n]] /= 2
    else:
        k = np.arange(1.0, n + 1)
        off = k / np.sqrt(4 * k * k - 1)
        off[-1] = np.sqrt(n / (2 * n - 1))
        x, v = np.linalg.eigh(np.diag(off, -1))
        x[0], x[n] = -1, 1
        w, bary = (hi - lo) * v[0] ** 2, (-1.0) ** np.arange(n + 1) * abs(v[0])
    x = lo + (hi - lo) * (x + 1) / 2
    D = bary / bary[:, None] / (x[:, None] - x + np.eye(n + 1))
    D -= np.diag(D.sum(1))
    return x, bary, D, w


class Axis:
    """u'' in modes: a' = lam a + lift g. Walls are du/dn = H (g - u) for the two H given, or else u = g."""

    def __init__(self, n, basis, lo=0, hi=1, H=(None, None), grade=0):
        x, self.bary, D, w = lobatto(n, basis, lo, hi)
        self.nodes, ends, self.unmap = x, [0, n], lambda at: at
        if grade:  # an exponential map of [0, hi] crowds the nodes towards the low end, or the high if negative
            rate, size = grade / hi, hi / np.expm1(grade)
            slope, x = size * rate * np.exp(rate * x), size * np.expm1(rate * x)
            D, w, self.unmap = D / slope[:, None], w if w is None else w * slope, lambda at: np.log1p(at / size) / rate
        self.wall = np.zeros((n + 1, 2))  # values at all nodes = right a + wall g
        if basis == "cheb":
            free, B, G = slice(1, n), np.zeros((2, n + 1)), np.eye(2)
            for side, h in enumerate(H):
                if h is not None:
                    B[side], G[side, side] = (2 * side - 1) * D[ends[side]], h
                B[side, ends[side]] += 1 if h is None else h
            inverse, E = np.linalg.inv(B[:, ends]), np.eye(n + 1)[:, free]
            E[ends], self.wall[ends] = -inverse @ B[:, free], inverse @ G
            D2 = D[free] @ D
            self.lam, V = np.linalg.eig(D2 @ E)
            self.left, self.right = np.linalg.inv(V), E @ V
            self.lift = self.left @ (D2 @ self.wall)
        else:
            free = slice(int(H[0] is None), n + 1 - (H[1] is None))
            K, load = D.T @ (w[:, None] * D), np.zeros((n + 1, 2))
            for side, h in enumerate(H):
                i = ends[side]
                if h is None:
                    load[:, side], self.wall[i, side] = -K[:, i], 1
                else:
                    K[i, i] += h
                    load[i, side] = h
            s = np.sqrt(w[free])
            lam, Q = np.linalg.eigh(K[free, free] / s / s[:, None])
            self.lam, self.left, self.right = -lam, Q.T * s, np.zeros((n + 1, len(s)))
            self.right[free] = Q / s[:, None]
            self.lift = self.right.T @ load
        self.x = x[free]

    def at(self, points):
        return lagrange(self.nodes, self.bary, self.unmap(points))


def phis(z, count):
    """phi_1 to phi_count: by recurrence for large |z|, and by quadrature for small."""
    out, last, factorial = np.empty((count,) + z.shape), np.exp(z), 1.0
    small = z > -max(1, count / 2)
    safe, (s, w) = np.where(small, 1, z), gauss(count + 6)
    weights = np.empty((count, len(s)))
    for k in range(count):
        out[k] = last = (last - 1 / factorial) / safe
        weights[k] = w * s**k / factorial
        factorial *= k + 1
    out[:, small] = weights @ np.exp(np.outer(1 - s, z[small]))
    return out


def exponential_rule(z, q):
    """Nodes c and weights W: the integral of exp(z (1 - s)) f(s) over [0, 1] is sum W[j] f(c[j]), for degree q - 1."""
    c = (1 - np.cos(pi * np.arange(q) / (q - 1))) / 2 if q > 5 else gauss(q)[0]
    bary, W, flat = barycentric(c), np.empty((q, z.size)), z.ravel()
    small = flat > -36
    s, w = gauss(q // 2 + 6 + int(3 * np.sqrt(min(36, -flat.min()))))
    W[:, small] = (lagrange(c, bary, s).T * w) @ np.exp(np.outer(1 - s, flat[small]))
    if not small.all():  # by parts: -sum f^(k)(1) / z^(k+1)
        D = bary / bary[:, None] / (c[:, None] - c + np.eye(q))
        D -= np.diag(D.sum(1))
        rows = [lagrange(c, bary, np.ones(1))[0]]
        for _ in range(q - 1):
            rows.append(rows[-1] @ D)
        W[:, ~small] = -np.array(rows).T @ np.cumprod(np.broadcast_to(1 / flat[~small], (q, (~small).sum())), 0)
    return c, W.reshape((q,) + z.shape)


def etdrk4(v, lam, rest, end, steps):
    """Krogstad's form. rest(v, k) is the non-diagonal part at k half steps."""
    h = end / steps
    (p1, q1), (p2, q2), (p3, _) = h * phis(np.stack([h * lam, h * lam / 2]), 3)
    E, E2, half = np.exp(h * lam), np.exp(h * lam / 2), q1 / 2
    f1, f2, f3, p22 = p1 - 3 * p2 + 4 * p3, 2 * p2 - 4 * p3, 4 * p3 - p2, 2 * p2
    for k in range(0, 2 * steps, 2):
        n1 = rest(v, k)
        a = E2 * v + half * n1
        n2 = rest(a, k + 1)
        n3 = rest(a + q2 * (n2 - n1), k + 1)
        v = E * v
        n4 = rest(v + p1 * n1 + p22 * (n3 - n1), k + 2)
        v += f1 * n1 + f2 * (n2 + n3) + f3 * n4
    return v


def quench2d(p, n, basis):
    a = Axis(n, basis)
    modes = a.left @ np.ones((n - 1, n - 1)) @ a.left.T * np.exp(0.05 * (a.lam[:, None] + a.lam))
    return (a.at(p[:, 0]) @ (a.right @ modes @ a.right.T) * a.at(p[:, 1])).sum(1)


def quench3d(p, n, basis):
    a = Axis(n, basis)
    step, u = a.right * np.exp(0.05 * a.lam) @ a.left, np.ones((n - 1,) * 3)
    for _ in range(3):
        u = np.tensordot(u, step, (0, 1))
    return np.einsum("pjk,pj,pk->p", np.tensordot(a.at(p[:, 0]), u, 1), a.at(p[:, 1]), a.at(p[:, 2]))


def manufactured2d(p, n, basis, q):
    """One step, with the data as a polynomial through q times."""
    a, exact = Axis(n, basis), lambda s: np.exp(np.cos(s))
    lam, xy, ends = a.lam[:, None] + a.lam, a.x[:, None] + a.x, np.arange(2.0)
    c, W = exponential_rule(lam, q)
    s = xy - c[:, None, None]
    sin, cos = np.sin(s), np.cos(s)
    f = a.left @ (np.exp(cos) * (sin - 2 * sin * sin + 2 * cos)) @ a.left.T
    f += a.lift @ exact(ends[:, None] + a.x - c[:, None, None]) @ a.left.T
    f += a.left @ exact(a.x[:, None] + ends - c[:, None, None]) @ a.lift.T
    modes = np.exp(lam) * (a.left @ exact(xy) @ a.left.T) + (W * f).sum(0)
    u = exact(a.nodes[:, None] + a.nodes - 1)
    u[1:-1, 1:-1] = (a.right @ modes @ a.right.T)[1:-1, 1:-1]
    return (a.at(p[:, 0]) @ u * a.at(p[:, 1])).sum(1)


def nafems_t4(p, n, basis, aspect, grade):
    """The corner (0.6, 0) is singular: without grading, the probe on the wall converges slowly."""
    a = Axis(n, basis, 0, 0.6, (0, 750 / 52), -grade / 2)
    b = Axis(round(n * aspect), basis, 0, 1, (None, 750 / 52), grade)
    hot = a.left @ np.full(len(a.x), 100.0)
    modes = -np.outer(hot, b.lift[:, 0]) / (a.lam[:, None] + b.lam)
    u = a.right @ (modes @ b.right.T + np.outer(hot, b.wall[:, 0]))
    return (a.at(p[:, 0]) @ u * b.at(p[:, 1])).sum(1)


def allen_cahn2d(p, n, steps):
    x, y = 2 * pi * np.arange(n)[:, None] / n, 2 * pi * np.arange(n) / n
    u = 0.5 * np.sin(x) * np.cos(y) + 0.3 * np.cos(2 * x + 1) * np.sin(y + 0.5) + 0.1
    k = np.r_[: n // 2 + 1, 1 : (n + 1) // 2]
    waves = lambda at: np.cos(np.outer(at, k) - pi / 2 * (np.arange(n) > n // 2))
    R = waves(y)
    L, rate = R.T / (R * R).sum(0)[:, None], -1e-3 * (2 * pi * k) ** 2
    # On grids this small, a product with the Fourier matrix beats the FFT.
    LT, RT = L.T.copy(), R.T.copy()
    forward, back, lam = lambda u: L @ u @ LT, lambda v: R @ v @ RT, rate[:, None] + rate

    def rest(v, _):
        u = back(v)
        return forward(u - u * u * u)

    u = back(etdrk4(forward(u), lam, rest, 5, steps))
    return (waves(2 * pi * p[:, 0]) @ L @ u * (waves(2 * pi * p[:, 1]) @ L)).sum(1)


def fisher1d(p, n, basis, steps):
    a, exact = Axis(n, basis, -15, 35), lambda x, t: 1 / (1 + np.exp(x / 6**0.5 - 5 * t / 6)) ** 2
    g = exact(np.array([-15, 35]), np.linspace(0, 10, 2 * steps + 1)[:, None])
    walls, R, L = g @ a.lift.T, a.right[1:-1], a.left

    def rest(v, k):
        u = R.dot(v)
        return L.dot(u - u * u) + walls[k]

    return a.at(p[:, 0]) @ (a.right @ etdrk4(L @ exact(a.x, 0), a.lam, rest, 10, steps) + a.wall @ g[-1])


def wall_year(p, n, basis, air):
    """Exact over each hour. The recurrence over the 8,760 hours is a scan by doubling."""
    air = np.array(air)
    a, h = Axis(n, basis, 0, 0.3, (25 / 0.8, 8 / 0.8)), 3600 * 0.8 / 1800 / 840
    (p1, p2), decay = h * phis(h * a.lam, 2), np.exp(h * a.lam)
    modes = np.empty((len(decay), len(air)))
    modes[:, 0] = a.left @ (5 + 40 * a.x)
    weights = np.stack([(p1 - p2) * a.lift[:, 0], p2 * a.lift[:, 0], p1 * a.lift[:, 1]], 1)
    modes[:, 1:] = weights @ np.stack([air[:-1], air[1:], np.full(len(air) - 1, 20.0)])
    for row, factor in zip(modes, decay):
        shift = 1
        while factor > 1e-17 and shift < len(air):
            row[shift:] += factor * row[:-shift]
            shift, factor = 2 * shift, factor * factor
    u = a.right @ modes + a.wall @ np.stack([air, np.full(len(air), 20.0)])  # every hour's profile
    return (a.at(p[:, 0]) @ u).T[-1]


def torch2d(p, n, q):
    """Cosine modes. One step to each of the 80 outputs, with the source sampled at q times in it."""
    x, k = (np.arange(n) + 0.5) * 0.12 / n, np.arange(n) * pi / 0.12
    R = np.cos(np.outer(x, k))
    L, capacity = R.T / (R * R).sum(0)[:, None], 7850 * 480
    z = -0.5 * 45 / capacity * (k[:, None] ** 2 + k**2)
    c, W = exponential_rule(z, q)
    W *= 0.5 * 1000 / (pi * 0.006**2 * 0.005 * capacity)
    LT, RT, E, modes = L.T.copy(), R.T.copy(), np.exp(z), L @ np.full((n, n), 20.0) @ L.T
    angle = 2 * pi / 40 * 0.5 * (np.arange(80)[:, None, None] + c[:, None])
    dx, dy = (-(((x - 0.06 - 0.032 * turn(angle)) / 0.006) ** 2) for turn in (np.cos, np.sin))
    fields = [np.full((n, n), 20.0)]
    for step in range(80):
        source = np.exp(dx[step][:, :, None] + dy[step][:, None, :])
        modes = E * modes + (W * (L @ source @ LT)).sum(0)
        fields.append(R @ modes @ RT)
    px, py = (np.cos(np.outer(at, k)) @ L for at in p.T)
    return [(px @ field * py).sum(1) for field in fields][-1]


def varying2d(p, n, basis):
    """div(k grad u) = -f. Dense collocation."""
    x, bary, D, _ = lobatto(n, basis)
    sx, cx, sy, cy, i = np.sin(pi * x)[:, None], np.cos(pi * x)[:, None], np.sin(pi * x), np.cos(pi * x), slice(1, n)
    k, u = np.exp(np.log(10) * (1 + sx * cy)), np.zeros((n + 1, n + 1))
    bend = np.log(10) * pi * sy * cy * (cx * (sx + pi * cx) - pi * sx * sx)
    f = -k * np.exp(x)[:, None] * ((1 - 2 * pi**2) * sx * sy + 2 * pi * cx * sy + bend)
    A, j, D2, logk = np.zeros((n - 1,) * 4), np.arange(n - 1), (D @ D)[i, i], np.log(k)
    A[:, j, :, j] = D2 + (D @ logk)[i, i].T[:, :, None] * D[i, i]
    A[j, :, j, :] += D2 + (logk @ D.T)[i, i][:, :, None] * D[i, i]
    u[i, i] = np.linalg.solve(A.reshape((n - 1) ** 2, -1), -(f / k)[i, i].ravel()).reshape(n - 1, -1)
    return (lagrange(x, bary, p[:, 0]) @ u * lagrange(x, bary, p[:, 1])).sum(1)


def uses_openblas():
    try:
        with open("/proc/self/maps") as maps:
            return "openblas" in maps.read()
    except OSError:
        return None


with open(sys.argv[1]) as file:
    spec = json.load(file)
times, start = [], time.perf_counter()
while len(times) < 5 or time.perf_counter() - start < 0.5:
    before = time.perf_counter()
    values = globals()[spec["solver"]](np.array(spec["probes"], float), **spec["settings"])
    times.append(time.perf_counter() - before)
print(json.dumps({"seconds": float(np.median(times)), "values": values.tolist(), "openblas": uses_openblas()}))
