"""The paper's filters, each as a long-double matrix for an axis of n points."""

import numpy as np

from reference_scheme import PI

DEGREE = 6


def projection(window):
    """Takes values at `window` equally spaced points to their least-squares polynomial of DEGREE."""
    x = np.arange(window, dtype=np.longdouble) - (window - 1) / 2
    basis = []
    p = np.ones_like(x)
    for _ in range(DEGREE + 1):  # Gram-Schmidt, since NumPy's solvers take no long doubles.
        for q in basis:
            p = p - (p @ q) * q
        basis.append(p / np.sqrt(p @ p))
        p = x * basis[-1]
    return sum(np.outer(q, q) for q in basis)


def local_fit(n, window, start_of):
    """Point i takes the fit on the window that begins at start_of(i), moved inwards at a wall."""
    fit = projection(window)
    matrix = np.zeros((n, n), np.longdouble)
    for i in range(n):
        start = min(max(start_of(i), 0), n - window)
        matrix[i, start : start + window] = fit[i - start]
    return matrix


def spectral(n):
    """Keeps the Fourier modes up to N/2, where N = n/2 is the number of cells."""
    i = np.arange(n)
    kernel = sum(np.cos(2 * PI * np.longdouble(mode * i % n) / n) for mode in range(-(n // 4), n // 4 + 1)) / n
    return kernel[np.subtract.outer(i, i) % n]


FILTERS = {
    "none": np.eye,
    "spectral": spectral,
    # The point and five on each side.
    "savitzky-golay": lambda n: local_fit(n, 11, lambda i: i - 5),
    # Batches of 12 points.
    "first-interpolation": lambda n: local_fit(n, 12, lambda i: i - i % 12),
    # A cell's two points and five on each side.
    "second-interpolation": lambda n: local_fit(n, 12, lambda i: i - i % 2 - 5),
}
