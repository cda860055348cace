"""The claims for logistic and Poisson loss: exact proofs at a rational centre, and a margin for the true fit."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from math import prod

from proofs_check.certificates import losses, words
from proofs_check.certificates.ball import Ball
from proofs_check.certificates.errors import require
from proofs_check.certificates.faces import check_active_sets
from proofs_check.certificates.model import ZERO, Model, Signs, Vector, cleared
from proofs_check.certificates.schema import Parsed
from proofs_check.certificates.structure import Extent, Structure, check_independent, dot

Enclosure = tuple[Fraction, Fraction]


def check(model: Model, claims: Parsed, proof: Parsed) -> Iterator[str]:
    lam, b, signs = claims["lambda"], proof["centre"]["coef"], proof["centre"]["signs"]
    structure = Structure(model, signs, proof["structure"])
    _check_centre(model, structure, proof["centre"])
    structure.check_least_norm(proof["least_norm"], b, b)
    ball = Ball(model, structure, lam, proof)
    margins = _margins(structure, ball)
    bounds = structure.bounds(proof["bounds"], b)
    used = {j for j, ends in bounds.items() if not signs[j] or any(x is None or abs(x) > margins[j] for x in ends)}
    settled = used == signs.keys()
    for j in range(model.p):
        if j in signs or j not in proof["idle"]:  # A candidate must be clear on the side that its sign rules out.
            most, sides = ball.correlation(j), [s for s in model.sides(j) if j not in signs or s * signs[j] < 0]
            slack = all(most[side] < lam * model.penalty[j] for side in sides)
            require(slack, "slack", f"the correlation of {model.name(j)} is not clear of its limit")
    require(settled or not proof["idle"], "idle-settled", "exact correlations need every candidate to be tied")
    pinned = _idle(model, structure, lam, proof)
    proven = {j: side if j in used else None for j, side in signs.items()} | pinned
    require(claims["signs"] == proven, "signs", "these are not the tied and the undecided columns")
    for j, shown in proof["zeros"].items():
        _check_zero(structure, j, shown, b, margins)

    require(claims["enclosures"].keys() == signs.keys(), "enclosed", "just the candidates need enclosures")
    verdicts = ["excluded"] * model.p
    for j in claims["enclosures"].keys() & signs.keys():
        claim, margin, side = claims["enclosures"][j], margins[j], signs[j]
        ends = [None if x is None else _around(x, margin, side) for x in bounds[j]]
        if side and j in proof["zeros"]:
            ends[side < 0] = (ZERO, ZERO)
        pairs = zip([claim["coef"], *claim["bounds"]], [_around(b.get(j, ZERO), margin, side), *ends], strict=True)
        require(all(_contains(*pair) for pair in pairs), "enclosure", f"one of {model.name(j)} is too narrow")
        verdicts[j] = _verdict(*ends)
    drift = ball.errors.get(-1, ZERO) + sum(abs(t) * margins[j] for j, t in structure.constants.items())
    holds = _contains(claims["intercept"], _around(proof["centre"]["intercept"], drift, 0))
    require(holds, "intercept-enclosure", "it is too narrow")
    holds = all(claim in (found, "undecided") for claim, found in zip(claims["verdicts"], verdicts, strict=True))
    require(holds, "verdicts", "a verdict does not follow from the enclosures")
    yield f"With {model.loss} loss at lambda = {words.shown(lam)}, the least-norm solution and bounds are enclosed."
    yield f"Tied: {words.names(model, (j for j, side in sorted(proven.items()) if side is not None))}."
    yield from words.verdicts(model, claims["verdicts"])
    yield from _shape(structure, claims, proof, bounds, margins, settled)


def _check_centre(model: Model, structure: Structure, centre: Parsed) -> None:
    """On the candidates, with their signs, the penalty is linear and depends on R b alone."""
    signs = structure.signs
    allowed = all(
        side in model.sides(j) or (not side and not model.penalty[j] and -1 in model.sides(j))
        for j, side in signs.items()
    )
    inside = all(j in signs and signs[j] * value >= 0 for j, value in centre["coef"].items())
    require(allowed and inside and (model.intercept or not centre["intercept"]), "centre", "it breaks a sign rule")
    price = {j: side * model.penalty[j] for j, side in signs.items()}
    neutral = all(price.get(j) == dot(relation, price) for j, relation in structure.relations.items())
    require(neutral, "neutral", "a relation among the candidates changes the penalty")


def _margins(structure: Structure, ball: Ball) -> Vector:
    """How far any basic solution of a block can move. Hadamard's inequality bounds the entries of a basis's inverse."""
    margins = dict(ball.errors)
    for block in structure.blocks:
        basis = [i for i in block if i in ball.errors]
        lines = (cleared(structure.column(j).get(i, ZERO) for j in block)[0] for i in basis)
        margins |= dict.fromkeys(
            block, prod(sum(map(abs, line)) for line in lines) * sum((ball.errors[i] for i in basis), ZERO)
        )
    return margins


def _idle(model: Model, structure: Structure, lam: Fraction, proof: Parsed) -> Signs:
    """Rows that agree on the basis have one mean, so some correlations are rational. Returns those that tie."""
    price = {i: lam * model.penalty[i] * structure.signs[i] for i in structure.basis if not model.ridge[i]}
    patterns: list[list[tuple[int, int]]] = [[] for _ in range(model.n)]
    for j in structure.basis if proof["idle"] else ():
        for i, value in zip(*model.columns[j][:2], strict=True):
            patterns[i].append((j, value))
    tied = {}
    for j, shown in proof["idle"].items():
        relation = shown["relation"]
        gap, denominator = model.combination(
            {i: -t for i, t in relation.items()} | {j: Fraction(1)}, -shown["constant"]
        )
        sums: defaultdict[tuple[tuple[int, int], ...], int] = defaultdict(int)
        for pattern, w, value in zip(patterns, model.w, gap, strict=True):
            sums[tuple(pattern)] += w * value
        at_zero = 0 if model.intercept else sums.pop((), 0)
        fits = (
            j not in structure.signs and relation.keys() <= price.keys() and (model.intercept or not shown["constant"])
        )
        require(fits and not any(sums.values()), "idle-relation", f"that of {model.name(j)} fails on a group of rows")
        rest = (
            sum(w * value * y for w, value, y in zip(model.w, gap, model.y, strict=True))
            - at_zero * losses.MEAN_AT_ZERO[model.loss]
        )
        correlation, limit = dot(relation, price) + model.unit * rest / denominator, lam * model.penalty[j]
        require(
            all(side * correlation <= limit for side in model.sides(j)),
            "idle-kkt",
            f"{model.name(j)} is past its limit",
        )
        if sides := [side for side in model.sides(j) if side * correlation == limit]:
            tied[j] = sum(sides)
    holds = not tied and proof["pinned"] is None
    if tied and proof["pinned"] is not None:
        wider = Structure(model, structure.signs | tied, proof["pinned"]["structure"])
        phi = wider.functional(proof["pinned"]["dual"], wider.signs)
        holds = all(value * tied[j] > 0 if j in tied else not value for j, value in phi.items())
    require(holds, "pinned", "the tied columns outside the candidates are not shown to be zero in every solution")
    return tied


def _check_zero(structure: Structure, j: int, proof: Parsed, b: Vector, margins: Vector) -> None:
    """A witness without column j, which has room to follow the true fit on a whole basis of the block."""
    block, point, basis = structure.block_of.get(j, frozenset()), proof["point"], proof["basis"]
    structure.check_point(point, block, b, f"a zero of {structure.model.name(j)}")
    check_independent(structure.model, basis, proof["modulus"])
    roomy = all(i in block and (not structure.signs[i] or abs(point.get(i, ZERO)) > margins[i]) for i in basis)
    spans = j in block and len(basis) == len(block - structure.relations.keys())
    require(
        roomy and spans and j not in point and j not in basis,
        "zero",
        f"{structure.model.name(j)} is not shown to reach it",
    )


def _shape(
    structure: Structure, claims: Parsed, proof: Parsed, bounds: dict[int, Extent], margins: Vector, settled: bool
) -> Iterator[str]:
    if "unique" in claims:
        wide = any(low is None or high is None or high - low > 2 * margins[j] for j, (low, high) in bounds.items())
        require(
            not structure.relations if claims["unique"] else wide, "unique", "it does not follow from the enclosures"
        )
        yield f"The solution is {'not ' * (not claims['unique'])}unique."
    if "dimension" in claims:
        holds = (settled or not structure.relations) and claims["dimension"] == len(structure.relations)
        require(holds, "dimension", "it is not the number of relations among columns that are all in use")
        yield f"The solution set has dimension {claims['dimension']}."
    if "active_sets" in claims:
        b, blocks = proof["centre"]["coef"], claims["active_sets"]["blocks"]
        statement = check_active_sets(structure, claims["active_sets"], proof["active_sets"], b)
        stable = all(abs(b.get(j, ZERO)) > margins[j] for j in structure.signs.keys() - structure.block_of.keys())
        for columns, block, shown in zip(structure.blocks, blocks, proof["active_sets"], strict=False):
            rank = len(set(columns) - structure.relations.keys())
            stable &= all(structure.signs.get(j) for j in columns) and all(
                len(members) >= rank for members in block["sets"]
            )
            stable &= all(abs(x) > margins.get(j, ZERO) for point in shown["points"] for j, x in point.items())
        require(stable, "sets-stable", "a vertex is too near to degenerate for the centre's faces to be the true ones")
        yield statement


def _around(value: Fraction, margin: Fraction, side: int) -> Enclosure:
    low, high = value - margin, value + margin
    return max(low, ZERO) if side > 0 else low, min(high, ZERO) if side < 0 else high


def _contains(outer: Enclosure | None, inner: Enclosure | None) -> bool:
    return outer is inner if outer is None or inner is None else outer[0] <= inner[0] and inner[1] <= outer[1]


def _verdict(lower: Enclosure | None, upper: Enclosure | None) -> str:
    if (lower is not None and lower[0] > 0) or (upper is not None and upper[1] < 0):
        return "indispensable"
    least, most = -1 if lower is None else lower[1], 1 if upper is None else upper[0]
    return "dispensable" if least <= 0 <= most and least < most else "undecided"
