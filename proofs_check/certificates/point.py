"""The claims at one lambda."""

from collections.abc import Iterator

from proofs_check.certificates import words
from proofs_check.certificates.errors import require
from proofs_check.certificates.faces import check_active_sets
from proofs_check.certificates.model import ZERO, Model, Vector
from proofs_check.certificates.schema import Parsed
from proofs_check.certificates.structure import Extent, Structure, dot, verdict


def check(model: Model, claims: Parsed, proof: Parsed) -> Iterator[str]:
    lam, b = claims["lambda"], claims["coef"]
    signs, intercept, fault = model.kkt(b, lam)
    require(fault is None, "kkt", f"coef is not a solution: {fault}")
    require(claims["intercept"] == intercept, "intercept", "the intercept is not the best one for coef")
    require(claims["signs"] == signs, "signs", "these are not the tied columns and their signs")
    yield f"At lambda = {words.shown(lam)} a solution is {words.entries(model, b)}; intercept {words.shown(intercept)}."
    yield f"The tied set E has {len(signs)} variables: {words.names(model, signs)}."
    structure = Structure(model, signs, proof["structure"])
    if "least_norm" in claims:
        structure.check_least_norm(proof["least_norm"], b, b)
        yield "That solution has the least norm."
    if "bounds" in claims:
        yield from _bounds(model, structure, claims, structure.bounds(proof["bounds"], b))
    if "intercept_bounds" in claims:
        cost = {j: -model.mean(j) for j in signs} if model.intercept else {}
        ends = structure.extent(cost, proof["intercept_bounds"], signs, b, "the intercept's bounds")
        lower, upper = (None if end is None else intercept + end - dot(cost, b) for end in ends)
        require(claims["intercept_bounds"] == (lower, upper), "intercept-bounds", "these are not the proven bounds")
        yield f"The intercept ranges over exactly {words.span((lower, upper))}."
    for claim, shown in zip(claims.get("drops", ()), proof.get("drops", ()), strict=True):
        _drop(structure, claim, shown, b)
        dropped = words.names(model, claim["variables"])
        yield f"{'Some' if claim['possible'] else 'No'} solution has all of these at zero: {dropped}."
    for claim, shown in zip(claims.get("ranges", ()), proof.get("ranges", ()), strict=True):
        require(
            claim["range"] == structure.extent(claim["c"], shown, signs, b, "a range"),
            "range",
            "it is not the proven one",
        )
        yield f"With c: {words.entries(model, claim['c'])}, c.b ranges over exactly {words.span(claim['range'])}."
    for other in claims.get("not_solutions", ()):
        fault = model.kkt(other, lam)[2]
        require(fault is not None, "not-solution", "the vector is a solution")
        yield f"This is no solution: {words.entries(model, other)}. There, {fault}."
    if "active_sets" in claims:
        yield check_active_sets(structure, claims["active_sets"], proof["active_sets"], b)


def _bounds(model: Model, structure: Structure, claims: Parsed, bounds: dict[int, Extent]) -> Iterator[str]:
    require(claims["bounds"] == bounds, "bounds", "the claimed bounds are not the proven ones")
    wide = [
        f"{model.name(j)} in {words.span(ends)}" for j, ends in bounds.items() if None in ends or ends[0] != ends[1]
    ]
    yield f"Every bound is valid and tight. Coefficients that vary: {words.several(wide)}."
    if "verdicts" in claims:
        proven = [verdict(*bounds.get(j, (ZERO, ZERO))) for j in range(model.p)]
        require(claims["verdicts"] == proven, "verdicts", "a verdict does not follow from the bounds")
        yield from words.verdicts(model, proven)
    if "unique" in claims:
        require(claims["unique"] == (not wide), "unique", "it does not follow from the bounds")
        yield f"The solution is {'not ' * bool(wide)}unique."
    if "dimension" in claims:
        pinned = {j for j, ends in bounds.items() if structure.signs[j] and ends == (ZERO, ZERO)}
        free = [relation for j, relation in structure.relations.items() if j not in pinned]
        holds = claims["dimension"] == len(free) and all(map(pinned.isdisjoint, free))
        require(holds, "dimension", "it is not the number of relations among the columns that signs do not pin")
        yield f"The solution set has dimension {len(free)}."


def _drop(structure: Structure, claim: Parsed, proof: Parsed, b: Vector) -> None:
    dropped = set(claim["variables"])
    require(claim["possible"] == ("point" in proof), "drop", "the proof is of the opposite claim")
    if "point" in proof:
        structure.check_point(proof["point"], structure.signs, b, "a drop")
        require(dropped.isdisjoint(proof["point"]), "drop-witness", "the witness uses a dropped variable")
    else:
        phi = structure.functional(proof["farkas"], structure.signs)
        valid = structure.is_never_negative({j: value for j, value in phi.items() if j not in dropped})
        require(valid and dot(phi, b) < 0, "farkas", "the vector shows no contradiction")
