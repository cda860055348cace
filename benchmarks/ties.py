"""How often a path is wrong on small problems with ties. The judge is the KKT conditions, in Fractions."""

from fractions import Fraction
from itertools import pairwise

import numpy as np

import exactlasso as xl
from benchmarks.measure import require
from benchmarks.rivals import lars_path


def is_wrong(X, y, knots, allowed):
    """Whether it stops short of 0, or breaks a condition by more than `allowed` at a knot or a midpoint."""
    knots = [(Fraction(lam), np.array(list(map(Fraction, b)))) for lam, b in knots]
    for lam, b in knots + [((s + t) / 2, (a + b) / 2) for (s, a), (t, b) in pairwise(knots)]:
        for x, c in zip(b, (y - X @ b) @ X, strict=True):
            if (abs(c - (lam if x > 0 else -lam)) if abs(x) > allowed else abs(c) - lam) > allowed:
                return True
    return knots[-1][0] > allowed


def wrong_paths():
    yield "problems with ties", "exactlasso: wrong by any amount", "lars_path: wrong by more than 1e-6"
    draw, ours, theirs, count = np.random.default_rng(0), 0, 0, 0
    while count < 400:
        n, p = draw.integers(2, 7), draw.integers(2, 9)
        X, y = draw.integers(-1, 2, (n, p)), draw.integers(-3, 4, n)
        path = xl.Problem(X, y).path()
        if any(len(knot.entered) + len(knot.left) > 1 for knot in path.knots):
            count += 1
            exact = X.astype(object), y.astype(object)
            ours += is_wrong(*exact, [(knot.lam, knot.coef) for knot in path.knots], 0)
            theirs += is_wrong(*exact, zip(*lars_path(X, y), strict=True), Fraction(1, 10**6))
    require(not ours, f"{ours} of our paths break the KKT conditions")
    yield count, ours, theirs
