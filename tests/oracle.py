"""The lasso by brute force in Fractions: every support and every sign. It shares no code with the product."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product


def dot(a, b):
    return sum((x * z for x, z in zip(a, b, strict=True)), Fraction(0))


def sign(x):
    return (x > 0) - (x < 0)


def support(b):
    return tuple(j for j, x in enumerate(b) if x)


def eliminate(rows):
    """The reduced row echelon form, and its pivot columns."""
    rows, pivots = [[Fraction(x) for x in row] for row in rows], []
    for j in range(len(rows[0]) if rows else 0):
        at = len(pivots)
        if (i := next((i for i in range(at, len(rows)) if rows[i][j]), None)) is not None:
            rows[i], rows[at] = rows[at], [x / rows[i][j] for x in rows[i]]
            for k, row in enumerate(rows):
                if k != at and row[j]:
                    rows[k] = [x - row[j] * z for x, z in zip(row, rows[at], strict=True)]
            pivots.append(j)
    return rows, pivots


def rank(rows):
    return len(eliminate(rows)[1])


def solve(A, r):
    """Some x with A x = r, or None."""
    rows, pivots = eliminate([[*row, value] for row, value in zip(A, r, strict=True)])
    size = len(A[0]) if A else 0
    if size in pivots:
        return None
    found = {j: row[-1] for j, row in zip(pivots, rows, strict=False)}
    return [found.get(j, Fraction(0)) for j in range(size)]


class Oracle:
    """`sum_i w_i (y_i - b0 - x_i b)^2 / 2 + lam sum_j v_j |b_j| + ridge |b|^2 / 2`."""

    def __init__(self, X, y, lam, intercept=False, ridge=0, penalty_weights=None, sample_weights=None, positive=False):
        self.X, self.y = [[Fraction(x) for x in row] for row in X], [Fraction(x) for x in y]
        self.p, self.positive = len(X[0]), positive
        w = [Fraction(x) for x in sample_weights or [1] * len(y)]
        self.limits = [Fraction(lam) * Fraction(v) for v in penalty_weights or [1] * self.p]
        columns = [*zip(*self.X, strict=True), self.y]
        *self.means, self.y_mean = means = [dot(w, column) / sum(w) * intercept for column in columns]
        centred = [[x - mean for x in column] for column, mean in zip(columns, means, strict=True)]
        weighted = [[a * x for a, x in zip(w, column, strict=True)] for column in centred]
        self.Q = [
            [dot(weighted[i], centred[j]) + Fraction(ridge) * (i == j) for j in range(self.p)] for i in range(self.p)
        ]
        self.c = [dot(column, centred[-1]) for column in weighted[:-1]]

    def correlations(self, b):
        return [c - dot(row, b) for c, row in zip(self.c, self.Q, strict=True)]

    def is_solution(self, b):
        """The KKT conditions."""
        return not (self.positive and min(b) < 0) and all(
            c == limit * sign(x) if x else (c if self.positive else abs(c)) <= limit
            for x, c, limit in zip(b, self.correlations(b), self.limits, strict=True)
        )

    def intercept(self, b):
        return self.y_mean - dot(self.means, b)

    def _subsets(self):
        return [picked for size in range(self.p + 1) for picked in combinations(range(self.p), size)]

    def _square(self, picked):
        return [[self.Q[i][j] for j in picked] for i in picked]

    def _spread(self, picked, values):
        found = dict(zip(picked, values, strict=True))
        return tuple(found.get(j, Fraction(0)) for j in range(self.p))

    @cached_property
    def basic(self):
        """Every solution with independent active columns. With a penalty on all, these are the vertices."""
        found = set()
        for picked in self._subsets():
            if rank(square := self._square(picked)) == len(picked):
                for signs in product(*((1, -1) if self.limits[j] and not self.positive else (1,) for j in picked)):
                    side = [self.c[j] - self.limits[j] * s for j, s in zip(picked, signs, strict=True)]
                    found.add(self._spread(picked, solve(square, side)))
        return sorted(filter(self.is_solution, found))

    @cached_property
    def rays(self):
        """The least dependent sets of unpenalised columns, as directions."""
        found = []
        for first, *rest in (s for s in self._subsets()[1:] if not any(self.limits[j] for j in s)):
            if rank(self._square([first, *rest])) == len(rest) == rank(self._square(rest)):
                ray = self._spread([first, *rest], [1, *solve(self._square(rest), [-self.Q[first][j] for j in rest])])
                found += [ray, tuple(-x for x in ray)]
        return [ray for ray in found if not self.positive or min(ray) >= 0]

    @cached_property
    def signs(self):
        sides = (1,) if self.positive else (1, -1)
        pairs = zip(self.correlations(self.basic[0]), self.limits, strict=True)
        return tuple(sum(side for side in sides if side * c == limit) for c, limit in pairs)

    def range_of(self, c):
        values, slopes = [dot(c, b) for b in self.basic], [dot(c, ray) for ray in self.rays] or [0]
        return -math.inf if min(slopes) < 0 else min(values), math.inf if max(slopes) > 0 else max(values)

    @cached_property
    def bounds(self):
        return tuple(self.range_of([i == j for i in range(self.p)]) for j in range(self.p))

    @property
    def verdicts(self):
        return tuple(
            "indispensable" if low > 0 or high < 0 else "excluded" if low == high else "dispensable"
            for low, high in self.bounds
        )

    @property
    def dimension(self):
        return rank([[x - z for x, z in zip(b, self.basic[0], strict=True)] for b in self.basic] + self.rays)

    @cached_property
    def least_norm(self):
        """On its own support it is the least-norm vector with the right fit."""
        target, found = [dot(row, self.basic[0]) for row in self.Q], []
        for picked in self._subsets():
            square = self._square(picked)
            u = solve([[dot(a, b) for b in square] for a in square], [target[j] for j in picked])
            found += [self._spread(picked, [dot(row, u) for row in square])] if u is not None else []
        return min(filter(self.is_solution, found), key=lambda b: dot(b, b))

    @cached_property
    def active_sets(self):
        """Within one orthant, supports add up."""
        patterns, parts = {tuple(map(sign, b)) for b in self.basic}, self.basic + self.rays
        while (
            fresh := {
                tuple(sign(s + sign(x)) for s, x in zip(pattern, part, strict=True))
                for pattern in patterns
                for part in parts
                if all(s * x >= 0 for s, x in zip(pattern, part, strict=True))
            }
            - patterns
        ):
            patterns |= fresh
        return sorted(set(map(support, patterns)))
