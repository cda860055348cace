"""The objective that a problem's data and options define, and its KKT conditions."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from operator import mul

from proofs_check.certificates.errors import require
from proofs_check.certificates.schema import Parsed

Vector = dict[int, Fraction]
Signs = dict[int, int]
"""The tied columns, each with the sign that it may take: +1, -1, or 0 for either."""

ZERO = Fraction(0)


def cleared(values: Iterable[Fraction]) -> tuple[list[int], int]:
    """Numerators over one denominator."""
    values, denominator = list(values), 1
    for value in values:
        denominator = lcm(denominator, value.denominator) if denominator % value.denominator else denominator
    return [value.numerator * (denominator // value.denominator) for value in values], denominator


class Model:
    """`unit sum_i w_i loss_i + lambda sum_j penalty_j |b_j| + sum_j ridge_j b_j^2 / 2`, with whole weights w."""

    def __init__(self, problem: Parsed) -> None:
        self.names, self.columns, self.y, self.loss = (problem[key] for key in ("names", "columns", "y", "loss"))
        self.intercept, self.positive, self.rounded = problem["intercept"], problem["positive"], False
        self.n, self.p, convention = len(self.y), len(self.names), problem["convention"]
        self.w, denominator = cleared(problem["sample_weights"] or [Fraction(1)] * self.n)
        self.total = sum(self.w)
        averaged = convention == "glmnet" or (convention == "sklearn" and self.loss != "logistic")
        self.unit = Fraction(1, self.total if averaged else denominator)
        self.penalty: list[Fraction] = problem["penalty_weights"] or [Fraction(1)] * self.p
        self.ridge: list[Fraction] = [problem["ridge"]] * self.p
        self.metric, self.dropped = [Fraction(1)] * self.p, set[int]()
        self._whole_y, self._products = cleared(self.y), dict[tuple[int, int], int]()
        if convention == "glmnet":
            factor = self.p / sum(self.penalty, ZERO)
            self.penalty = [factor * v for v in self.penalty]
            self.ridge = [problem["ridge"] * v / (problem["response_root"] or 1) for v in self.penalty]
        if problem["response_root"]:
            self._root(
                problem["response_root"], self._mean_square(range(self.n), *self._whole_y, centred=self.intercept) or 1
            )
        if convention == "glmnet" or problem["standardize"]:
            centred = self.intercept or convention != "lars"
            squares = [self._mean_square(*column, centred=centred) for column in self.columns]
            self.dropped = {j for j, square in enumerate(squares) if not square}
        for j, root in enumerate(problem["roots"] or ()):
            square = squares[j] * (Fraction(self.total, denominator) if convention == "lars" else 1)
            self._root(root, square)
            self.penalty[j], self.ridge[j], self.metric[j] = self.penalty[j] * root, self.ridge[j] * square, square

    def name(self, j: int) -> str:
        """Quoted, with control characters escaped."""
        return repr(self.names[j][:80])

    def sides(self, j: int) -> tuple[int, ...]:
        return () if j in self.dropped else (1,) if self.positive else (1, -1)

    def dot(self, j: int, vector: Sequence[int]) -> int:
        """With the numerators of column j."""
        rows, values, _ = self.columns[j]
        return sum(map(mul, values, map(vector.__getitem__, rows)))

    def combination(self, b: Vector, constant: Fraction = ZERO) -> tuple[list[int], int]:
        """constant + X b, as numerators over one denominator."""
        (first, *tops), denominator = cleared([constant, *(value / self.columns[j][2] for j, value in b.items())])
        total = [first] * self.n
        for j, top in zip(b, tops, strict=True):
            for i, value in zip(*self.columns[j][:2], strict=True):
                total[i] += top * value
        return total, denominator

    def mean(self, j: int) -> Fraction:
        return Fraction(self.dot(j, self.w), self.total * self.columns[j][2])

    def products(self, j: int, others: Sequence[int]) -> list[int]:
        """Weighted inner products of the columns' numerators."""
        if missing := [i for i in others if (j, i) not in self._products]:
            weighted = [0] * self.n
            for i, value in zip(*self.columns[j][:2], strict=True):
                weighted[i] = self.w[i] * value
            self._products.update({(j, i): self.dot(i, weighted) for i in missing})
        return [self._products[j, i] for i in others]

    def kkt(self, b: Vector, lam: Fraction) -> tuple[Signs, Fraction, str | None]:
        """For squared loss: the tied columns, the best intercept, and the first condition that fails, if any."""
        (fit, below), (y, y_below) = self.combination(b), self._whole_y
        residual, below = [top * below - value * y_below for top, value in zip(y, fit, strict=True)], below * y_below
        shift, times = (sum(map(mul, self.w, residual)), self.total) if self.intercept else (0, 1)
        weighted = [w * (times * r - shift) for w, r in zip(self.w, residual, strict=True)]
        scale = below * times / self.unit  # Column j's correlation is dot(j, weighted) / scale / its denominator.
        bar, ties, fault = lam * scale, {}, None
        for j in range(self.p):
            correlation: Fraction | int = self.dot(j, weighted)
            if j in b and self.ridge[j]:
                correlation -= self.ridge[j] * b[j] * scale * self.columns[j][2]
            left = correlation * bar.denominator * self.penalty[j].denominator
            limit = bar.numerator * self.penalty[j].numerator * self.columns[j][2]
            if tied := [side for side in self.sides(j) if side * left == limit]:
                ties[j] = sum(tied)
            if any(side * left > limit for side in self.sides(j)):
                fault = fault or f"the correlation of {self.name(j)} is past its limit"
            if j in b and (1 if b[j] > 0 else -1) not in tied:
                fault = fault or f"{self.name(j)} is not zero, but is not tied with that sign"
        return ties, Fraction(shift, below * times), fault

    def _mean_square(self, rows: Iterable[int], values: Sequence[int], denominator: int, *, centred: bool) -> Fraction:
        weighted = [self.w[i] * value for i, value in zip(rows, values, strict=True)]
        spread = self.total * sum(map(mul, weighted, values)) - centred * sum(weighted) ** 2
        return Fraction(spread, (self.total * denominator) ** 2)

    def _root(self, root: Fraction, square: Fraction | int) -> None:
        require(abs(root * root - square) * 10**38 <= square, "roots", "a scale is not its square root to 38 digits")
        self.rounded |= root * root != square
