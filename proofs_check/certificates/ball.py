"""That the true fit of a general loss lies in a small ball about a rational centre."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, floor
from operator import mul

from proofs_check.certificates import losses
from proofs_check.certificates.errors import Rejected, require
from proofs_check.certificates.model import ZERO, Model, Vector, cleared
from proofs_check.certificates.schema import Parsed
from proofs_check.certificates.structure import Structure, dot


class Ball:
    """The points `centre + frame z` with |z| <= radius, in the coordinates (intercept, R b).

    On it the objective's curvature is at least 1/2, and its slope at the centre is under radius / 4. So the objective
    is higher all round the sphere than at the centre, and the best point that the signs allow is inside.
    """

    def __init__(self, model: Model, structure: Structure, lam: Fraction, proof: Parsed) -> None:
        self.model, self.bits, radius = model, proof["bits"], proof["radius"]
        b, basis, lead = proof["centre"]["coef"], structure.basis, int(model.intercept)
        frame, size = proof["frame"], len(basis) + lead
        if any(len(line) != size for line in [frame, *frame]):
            raise Rejected("frame", "it must be square, with a row for the intercept and each column of the basis")
        axes = [
            ({j: line[k] for j, line in zip(basis, frame[lead:], strict=True)}, frame[0][k] * lead) for k in range(size)
        ]
        moves = [model.combination(*axis) for axis in axes]  # How each axis moves eta.
        factors, below = cleared(Fraction(1, denominator) for _, denominator in moves)
        steps = [[factor * value for value in values] for factor, (values, _) in zip(factors, moves, strict=True)]
        tops, denominator = model.combination(b, proof["centre"]["intercept"])
        eta = [Fraction(top, denominator) for top in tops]
        reach = [radius * Fraction(sum(abs(step[i]) for step in steps), below) for i in range(model.n)]
        means = [
            (self._mean(x - r, i)[0], self._mean(x + r, i)[1]) for i, (x, r) in enumerate(zip(eta, reach, strict=True))
        ]
        self._middle, self._spread = self._residual(means)
        self.errors = dict(
            zip([-1] * lead + basis, (radius * sum(map(abs, line), ZERO) for line in frame), strict=True)
        )
        """How far each coordinate of R b can be from the centre's; the intercept's is at -1."""

        scale = model.unit / 2**self.bits
        least = [
            w * floor(losses.least_curvature(model.loss, *ends) * 2**self.bits)
            for w, ends in zip(model.w, means, strict=True)
        ]
        middle, spread = self._residual([self._mean(x, i) for i, x in enumerate(eta)])
        pull = {j: lam * model.penalty[j] * structure.signs[j] + model.ridge[j] * b.get(j, ZERO) for j in basis}
        slope = ZERO
        for k, ((axis, _), step) in enumerate(zip(axes, steps, strict=True)):
            weighted, ridged = (
                list(map(mul, least, step)),
                {j: model.ridge[j] * t for j, t in axis.items() if model.ridge[j]},
            )
            line = [
                scale * Fraction(sum(map(mul, weighted, other)), below**2) + dot(ridged, along)
                for other, (along, _) in zip(steps, axes, strict=True)
            ]
            require(
                2 * line[k] - sum(map(abs, line)) >= Fraction(1, 2), "curvature", "the frame does not show it to be 1/2"
            )
            slope += abs(dot(pull, axis) - scale * Fraction(sum(map(mul, middle, step)), 2 * below))
            slope += scale * Fraction(sum(map(mul, spread, map(abs, step))), 2 * below)
        require(not size or 4 * slope < radius, "slope", "at the centre it is not under a quarter of the radius")

    def correlation(self, j: int) -> Vector:
        """For each side, an upper bound on side times the correlation of column j, anywhere in the ball."""
        rows, values, denominator = self.model.columns[j]
        middle = self.model.dot(j, self._middle)
        spread = sum(map(mul, map(abs, values), map(self._spread.__getitem__, rows)))
        return {
            side: self.model.unit * Fraction(side * middle + spread, denominator << self.bits + 1) for side in (1, -1)
        }

    def _mean(self, eta: Fraction, i: int) -> tuple[Fraction, Fraction]:
        return losses.mean(self.model.loss, eta, self.bits) if self.model.w[i] else (ZERO, ZERO)

    def _residual(self, means: Sequence[tuple[Fraction, Fraction]]) -> tuple[list[int], list[int]]:
        """w (y - mean) lies within (middle +- spread) / 2^(bits + 1)."""
        ends = [
            (w * floor((y - upper) * 2**self.bits), w * ceil((y - lower) * 2**self.bits))
            for w, y, (lower, upper) in zip(self.model.w, self.model.y, means, strict=True)
        ]
        return [low + high for low, high in ends], [high - low for low, high in ends]
