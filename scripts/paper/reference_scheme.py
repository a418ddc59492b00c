"""The paper's scheme on the unit box, solved exactly in time.

The exact solution is a Fourier series, with k = 2π on a periodic box and k = 1 between walls:

    u = exp(cos(k(x + … - t))) = I_0(1) + 2 Re Σ_m I_m(1) exp(ikm(x + … - t))

The error e of the scheme obeys e' = Qe + τ and e(0) = 0, where τ is the truncation error of u. Only τ is a small
difference of large numbers, so τ takes long doubles, and doubles are enough to diagonalise Q.
"""

from fractions import Fraction
from functools import reduce
from math import factorial

import numpy as np

PI = np.arccos(np.longdouble(-1))
END_TIME = 1
MODES = 20  # I_20(1) is 4e-25.


def long_double(fraction):
    return np.longdouble(fraction.numerator) / fraction.denominator


def bessel_i(m):
    """I_m(1) = Σ_j 1 / (2^(2j+m) j! (j+m)!)."""
    return sum(1 / np.longdouble(2 ** (2 * j + m) * factorial(j) * factorial(j + m)) for j in range(12))


def outer(vectors):
    return reduce(np.multiply.outer, vectors)


def along_each_axis(matrix, values):
    for _ in range(values.ndim):
        values = np.tensordot(values, matrix, (0, 1))
    return values


class Axis:
    """N cells of width h on [0, 1], with two points each."""

    def __init__(self, periodic, cells, c):
        self.periodic = periodic
        self.h = np.longdouble(1) / cells
        self.x = (np.arange(2 * cells, dtype=np.longdouble) + 0.5) * self.h / 2
        # A cell's first point reads its own cell and both neighbours. The second point has the weights reversed.
        stencil = [c - 1, 16 - 5 * c, 10 * c - 30, 16 - 10 * c, 5 * c - 1, -c]
        # Summed twice, these are weights on second differences. That form is free of rounding of size ε/h², which
        # would reach the third digit of the smallest errors.
        self.weights = np.array([long_double(w) for w in np.cumsum(np.cumsum(stencil))[:4]]) / (3 * self.h**2)

    def second_derivative(self, v, left=0, right=0):
        """The scheme on v. Beyond a wall, the two ghosts are `left` or `right` minus their mirror images."""
        before, after = (v[-2:], v[:2]) if self.periodic else (left - v[1::-1], right - v[:-3:-1])
        differences = np.diff(np.concatenate([before, v, after]), 2)
        by_cell = np.lib.stride_tricks.sliding_window_view(differences, 4)[::2]
        return np.column_stack([by_cell @ self.weights, by_cell @ self.weights[::-1]]).ravel()

    def matrix(self):
        """Q along this axis."""
        return np.column_stack([self.second_derivative(unit) for unit in np.eye(len(self.x))]).astype(float)

    def wave(self, omega):
        """w = exp(iωx) at the points, and its truncation error."""
        w = np.exp(1j * omega * self.x)
        # The Taylor closure: at a distance s from a wall, ghost + mirror image = 2w + s² w_xx + s⁴ w_xxxx / 12.
        # The paper takes these derivatives from the equation, which gives them exactly.
        s = self.x[:2]
        sums = 2 - (omega * s) ** 2 + (omega * s) ** 4 / 12
        return w, self.second_derivative(w, sums[::-1], sums * np.exp(1j * omega)) + omega**2 * w


def solve(periodic, dimensions, cells, c):
    """The scheme's solution and the exact one, at the points and at END_TIME. c is a fraction, as text."""
    axis = Axis(periodic, cells, Fraction(c))
    k = 2 * PI if periodic else np.longdouble(1)
    # Q is a sum over the axes, so its eigenvectors are products of one axis's, and its eigenvalues λ are sums.
    eigenvalues, eigenvectors = np.linalg.eig(axis.matrix())
    inverse = np.linalg.inv(eigenvectors)
    rates = reduce(np.add.outer, [eigenvalues] * dimensions)

    amplitudes = 0
    for m in range(1, MODES + 1):  # The constant term has no truncation error.
        omega = k * m
        w, tau = (inverse @ part for part in axis.wave(omega))
        forcing = sum(outer([tau if i == j else w for j in range(dimensions)]) for i in range(dimensions))
        # a' = λa + exp(-iωt) and a(0) = 0 give a(T) = (exp(λT) - exp(-iωT)) / (λ + iω).
        response = (np.exp(rates * END_TIME) - np.exp(-1j * omega * END_TIME)) / (rates + 1j * omega)
        amplitudes = amplitudes + 2 * bessel_i(m) * forcing * response

    exact = np.exp(np.cos(k * (reduce(np.add.outer, [axis.x] * dimensions) - END_TIME)))
    return exact + along_each_axis(eigenvectors, amplitudes).real, exact
