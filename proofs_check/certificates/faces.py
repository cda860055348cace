"""That a list of active sets, in product form, is right and complete."""

from collections.abc import Sequence
from fractions import Fraction
from math import prod

from proofs_check.certificates import words
from proofs_check.certificates.errors import require
from proofs_check.certificates.model import Vector
from proofs_check.certificates.schema import Parsed
from proofs_check.certificates.structure import Structure, dot


def check_active_sets(structure: Structure, claim: Parsed, proofs: Sequence[Parsed], b: Vector) -> str:
    blocks = [sorted(j for group in block["groups"] for j in group) for block in claim["blocks"]]
    fits = blocks == structure.blocks and len(proofs) == len(blocks)
    require(fits, "sets-blocks", "each block needs its groups, which partition it, and its proof")
    lone = sorted(b.keys() - structure.block_of.keys())
    require(claim["always"] == lone, "sets-always", "these are not the non-zeros outside the blocks")
    count = prod(_block(structure, block, proof, b) for block, proof in zip(claim["blocks"], proofs, strict=False))
    require(claim["count"] == count, "sets-count", "that is not the number of listed sets")
    return f"The list of active sets is complete: there are {words.shown(Fraction(count))}."


def _block(structure: Structure, claim: Parsed, proof: Parsed, b: Vector) -> int:
    groups, sets = claim["groups"], [frozenset(members) for members in claim["sets"]]
    group_of, listed = {j: place for place, group in enumerate(groups) for j in group}, set(sets)
    for group in groups:
        directions = {_direction(structure, j) for j in group}
        alike = len(group) == 1 or (len(directions) == 1 and all(directions))
        require(alike, "sets-group", "a group's signed columns are not positive multiples of one another")
    once = len(listed) == len(sets) == len(proof["points"]) == len(proof["steps"])
    require(once, "sets-once", "each set must stand once, with a witness and its steps")

    def descend(allowed: frozenset[int], duals: Sequence[Vector]) -> None:
        """Every solution within the allowed groups must lie within one listed set."""
        left = {j for j, place in group_of.items() if place in allowed}
        for dual in duals:
            phi = structure.functional(dual, group_of)
            value, rest = dot(phi, b), {j: phi[j] for j in left if phi[j]}
            signed = structure.is_never_negative(rest)
            if signed and value < 0:
                return
            require(not value and (signed or len(rest) == 1), "sets-dual", "a dual vector forces nothing to zero")
            left -= rest.keys()
        require({group_of[j] for j in left} in listed, "sets-complete", "a face is left that is not listed")

    descend(frozenset(range(len(groups))), proof["top"])
    for members, point, steps in zip(sets, proof["points"], proof["steps"], strict=False):
        structure.check_point(point, group_of, b, "an active set")
        require({group_of.get(j) for j in point} == members, "sets-witness", "a witness has another support")
        for place in members:
            descend(members - {place}, steps.get(place, ()))
    return sum(
        prod(2 ** len(group) - 1 for place, group in enumerate(groups) if place in members) for members in listed
    )


def _direction(structure: Structure, j: int) -> tuple[tuple[int, Fraction], ...]:
    """The signed column, scaled so that its first entry is +1 or -1. Empty if it is zero or has no sign."""
    entries, side = sorted(structure.column(j).items()), structure.signs.get(j, 0)
    return tuple((i, side * t / abs(entries[0][1])) for i, t in entries if side)
