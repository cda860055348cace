"""The certificate at one lambda."""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from exactlasso.certify.active_sets import active_sets
from exactlasso.certify.document import Json, document, keyed, pair, vector
from exactlasso.certify.structure import extreme, least_norm_dual, structure
from exactlasso.exact.rationals import ZERO, Sparse, sign, text
from exactlasso.exact.region import Region
from exactlasso.model.reduction import Reduction
from exactlasso.polytope.polytope import Polytope, extent
from exactlasso.polytope.verdicts import Extent, shifted, verdict


def certify(
    reduction: Reduction,
    polytope: Polytope,
    b: Sparse,
    faces: bool,
    drops: Sequence[Sequence[int]],
    costs: Sequence[Sparse],
    wrong: Sequence[Sparse],
) -> Json:
    if polytope.pinned:  # The rule for the dimension needs the pinned columns last.
        blocks = map(polytope.pinned_last, polytope.point.blocks)
        polytope = Polytope(replace(polytope.point, regions=[Region(block, block.image(b)) for block in blocks]))
    point, bounds = polytope.point, polytope.bounds
    claims: Json = {
        "lambda": text(point.lam),
        "coef": vector(b),
        "intercept": text(reduction.intercept(b)),
        "signs": keyed(point.ties),
        "bounds": keyed({j: pair(ends) for j, ends in bounds.items()}),
        "verdicts": [str(verdict(*bounds.get(j, (ZERO, ZERO)))) for j in range(len(reduction.model.names))],
        "unique": not polytope.dimension,
        "dimension": polytope.dimension,
    }
    proof: Json = {"structure": structure(reduction, point.ties, point.blocks), "bounds": bound_proofs(polytope)}
    if point.lam:
        claims["least_norm"], proof["least_norm"] = True, least_norm_dual(point.blocks, b, reduction.core.metric)
    if reduction.model.intercept:
        ends, proof["intercept_bounds"] = ranged(polytope, {j: -x for j, x in reduction.means(point.ties).items()})
        claims["intercept_bounds"] = pair(shifted(ends, reduction.response_mean))
    if faces:
        claims["active_sets"], proof["active_sets"] = active_sets(point)
    if drops:
        proof["drops"] = [_drop(polytope, columns) for columns in drops]
        claims["drops"] = [
            {"variables": list(columns), "possible": "point" in shown}
            for columns, shown in zip(drops, proof["drops"], strict=True)
        ]
    if costs:
        found = [ranged(polytope, cost) for cost in costs]
        claims["ranges"] = [
            {"c": vector(cost), "range": pair(ends)} for cost, (ends, _) in zip(costs, found, strict=True)
        ]
        proof["ranges"] = [shown for _, shown in found]
    if wrong:
        claims["not_solutions"] = [vector(other) for other in wrong]
    return document(reduction, claims, proof)


def bound_proofs(polytope: Polytope) -> Json:
    return keyed({j: [extreme(end) for end in ends] for j, ends in polytope.extremes.items()})


def ranged(polytope: Polytope, cost: Sparse) -> tuple[Extent, list[Json]]:
    least, most = polytope.range_of(cost)
    lone = {j: cost[j] for j in polytope.lone if j in cost}
    return extent(least, most), [extreme(least, lone), extreme(most, {j: -value for j, value in lone.items()})]


def _drop(polytope: Polytope, columns: Sequence[int]) -> Json:
    best, fixed = polytope.without(columns), polytope.point.fixed
    if not best.value:
        return {"point": vector(best.point)}
    dual = best.dual | {j: fmpq(sign(fixed[j])) for j in columns if j in fixed}
    return {"farkas": vector({i: -y for i, y in dual.items()})}
