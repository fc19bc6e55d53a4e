"""Expectations over a standard normal variable: E[f(U)] = WEIGHTS @ f(NODES)."""

import numpy as np

# The trapezoid rule converges as fast as Gauss-Hermite here, and copes with kinks and heavy tails.
NODES = np.linspace(-12, 12, 1201)
WEIGHTS = np.exp(-0.5 * NODES**2)
WEIGHTS /= WEIGHTS.sum()
