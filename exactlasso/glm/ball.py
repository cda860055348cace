"""A proof, in arb balls, that the true fit is near a rational centre. It is a test of Kantorovich's kind.

Take the coordinates (intercept, coefficients of a basis) as centre + frame z. If the objective's curvature is at least
1/2 for |z| <= radius, and its slope at z = 0 is under radius / 4, it is higher on the whole sphere than at the centre.
So its minimum over any convex set that holds the centre is inside. Unlike Krawczyk's test, this holds at knots too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat, fmpz

from exactlasso.exact.rationals import ZERO, Sparse, cleared
from exactlasso.exact.whole import inner, listed, whole
from exactlasso.glm.losses import Loss
from exactlasso.glm.search import design, hessian, midpoint
from exactlasso.lars.core import Signs
from exactlasso.model.reduction import Reduction

_BALLS = SimpleNamespace(**{name: lambda x, name=name: getattr(arb(x), name)() for name in ("exp", "log", "sqrt")})
_CHUNK = 512


@dataclass(frozen=True)
class Ball:
    """`errors` bounds each coordinate's distance from the centre's, the intercept's at -1.

    `unclear` has the columns whose correlation the ball does not keep strictly within its limit, with the side.
    """

    frame: Sequence[Sequence[fmpq]]
    radius: fmpq
    errors: Sparse
    unclear: Signs


def enclose(
    reduction: Reduction, loss: Loss, lam: fmpq, basis: Signs, r: Sparse, intercept: fmpq, bits: int
) -> Ball | None:
    """None if the test fails. It passes with room to spare, so that the checker's own roundings pass too."""
    terms, columns, lead = reduction.terms, list(basis), int(reduction.model.intercept)
    exact, size = design(reduction, columns), len(basis) + lead
    centre = fmpq_mat(size, 1, [intercept] * lead + [r.get(j, ZERO) for j in columns])
    ridge = [ZERO] * lead + [terms.ridge[j] for j in columns]
    pull = [ZERO] * lead + [lam * terms.penalty[j] * basis[j] + terms.ridge[j] * r.get(j, ZERO) for j in columns]
    with ctx.workprec(bits + 64):
        rows = list(zip(terms.weights.entries(), map(arb, reduction.model.y.entries()), strict=True))

        def each(formula: Any, eta: Sequence[arb]) -> list[arb]:
            return [w * arb(formula(x, y, _BALLS)) if w else arb(0) for (w, y), x in zip(rows, eta, strict=True)]

        X, eta = arb_mat(exact), [arb(value) for value in (exact * centre).entries()]
        frame, radius, lines = arb_mat(0, 0), ZERO, []
        if size:
            if (found := _frame(hessian(X, each(loss.curvature, eta), ridge), bits)) is None:
                return None
            frame, lines = found, [[midpoint(entry) for entry in line] for line in found.tolist()]
            gradient = X.transpose() * arb_mat(len(eta), 1, each(loss.derivative, eta)) + arb_mat(size, 1, pull)
            slope = sum(map(abs, (frame.transpose() * gradient).entries()), arb(2) ** -bits)
            if not slope.is_finite():
                return None
            radius = fmpq(2) ** (5 + _magnitude(midpoint(slope.upper())))
            moves = (X * frame).tolist()
            eta = [x + arb(0, 2) * radius * sum(map(abs, move), arb(0)) for x, move in zip(eta, moves, strict=True)]
            curvature = frame.transpose() * hessian(X, [h.lower() for h in each(loss.curvature, eta)], ridge) * frame
            for place, line in enumerate(curvature.tolist()):
                if not line[place] - sum(map(abs, line[:place] + line[place + 1 :]), arb(0)) > 0.75:
                    return None
        slopes = each(loss.derivative, eta)
        if not all(slope.is_finite() for slope in slopes):
            return None
        unclear = _unclear(reduction, lam, slopes, bits)
    errors = (radius * sum(map(abs, line), ZERO) for line in lines)
    return Ball(lines, radius, dict(zip([-1] * lead + columns, errors, strict=True)), unclear)


def _frame(curvature: arb_mat, bits: int) -> arb_mat | None:
    """An exact T with T' curvature T near the identity, by repeated float Cholesky factors. It only proposes."""
    size = curvature.nrows()
    frame = arb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])
    for _ in range(bits // 32):
        now = frame.transpose() * curvature * frame
        if not all(now[i, i] > 0 for i in range(size)):
            return None
        scales = [fmpq(2) ** -(_magnitude(midpoint(now[i, i])) // 2) for i in range(size)]
        floats = np.array(
            [
                [float(x * a * b) for x, b in zip(line, scales, strict=True)]
                for line, a in zip(now.tolist(), scales, strict=True)
            ]
        )
        try:
            factor = np.linalg.inv(np.linalg.cholesky(floats + 1e-13 * size * np.eye(size))).T
        except np.linalg.LinAlgError:
            return None
        step = arb_mat(
            [
                [scale * arb(round(x * 2.0**48)) / 2**48 for x in line]
                for scale, line in zip(scales, factor.tolist(), strict=True)
            ]
        )
        frame = (frame * step).mid()
        if abs(factor).max() < 1e3:
            return frame
    return None


def _unclear(reduction: Reduction, lam: fmpq, slopes: Sequence[arb], bits: int) -> Signs:
    """The slopes go onto a grid, rounded outward, and the products with X are exact."""
    core, X, penalty = reduction.core, reduction.model.X, reduction.terms.penalty
    largest = max(abs(slope).upper() for slope in slopes)
    unit = fmpq(2) ** (_magnitude(midpoint(largest + arb(2) ** (-8 * bits))) - bits - 32)
    middles = [midpoint(-slope / unit).floor() if abs(slope) > unit else fmpz(0) for slope in slopes]
    spreads = [
        midpoint((abs(slope / unit + middle).upper() + 1).ceil()) for slope, middle in zip(slopes, middles, strict=True)
    ]
    middle, spread = whole(middles)[:, None], whole(cleared(spreads)[0])[:, None]
    unclear = {}
    for start in range(0, len(core.usable), _CHUNK):
        columns = core.usable[start : start + _CHUNK]
        part = X.take(columns)
        for j, (value,), (error,) in zip(
            columns, listed(inner(part, middle)), listed(inner(abs(part), spread)), strict=True
        ):
            limit = lam * penalty[j] / (unit * X.scales[j])
            if sides := [side for side in core.sides(j) if side * value + 2 * error >= limit]:
                unclear[j] = sum(sides)
    return unclear


def _magnitude(value: fmpq) -> int:
    """|value| < 2 to this power."""
    return value.p.bit_length() - value.q.bit_length() + 1
