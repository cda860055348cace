"""The solution set as {b : R b = R b*, signs}, block by block, and the rules for linear programs over it."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from math import gcd

from proofs_check.certificates.errors import require
from proofs_check.certificates.model import ZERO, Model, Signs, Vector
from proofs_check.certificates.schema import Parsed

Extent = tuple[Fraction | None, Fraction | None]
"""The least and the greatest value. None is infinite."""


def dot(a: Vector, b: Vector) -> Fraction:
    return sum((value * b[j] for j, value in a.items() if j in b), ZERO)


def verdict(lower: Fraction | None, upper: Fraction | None) -> str:
    if (lower is not None and lower > 0) or (upper is not None and upper < 0):
        return "indispensable"
    return "excluded" if lower == upper == 0 else "dispensable"


def check_independent(model: Model, basis: Sequence[int], modulus: int) -> None:
    """Eliminate on the Gram matrix, in the order given. If each pivot is a unit, the determinant is not zero."""
    rows = [[model.total, *(model.dot(j, model.w) for j in basis)]] if model.intercept else []
    for place, j in enumerate(basis):
        rows.append(model.products(j, basis[place:]))
        extra = model.ridge[j] * model.columns[j][2] ** 2 / model.unit
        invertible = gcd(extra.denominator, modulus) == 1
        rows[-1][0] = rows[-1][0] + extra.numerator * pow(extra.denominator, -1, modulus) if invertible else 0
        require(invertible, "independent", "the modulus divides a denominator")
    for place in range(len(rows)):  # Each row holds the upper triangle, from the diagonal on.
        top = [entry % modulus for entry in rows[place]]
        if gcd(top[0], modulus) != 1:
            require(False, "independent", "a pivot of the basis's Gram matrix is not invertible")
            return
        inverse = pow(top[0], -1, modulus)
        for offset in range(1, len(top)):
            factor = top[offset] * inverse % modulus
            rows[place + offset] = [a - factor * b for a, b in zip(rows[place + offset], top[offset:], strict=True)]


class Structure:
    """Column j of R is `relations[j]`, or the unit vector if j is in the basis. `constants` go to the intercept."""

    def __init__(self, model: Model, signs: Signs, proof: Parsed) -> None:
        self.model, self.signs, self.blocks = model, signs, proof["blocks"]
        self.relations: dict[int, Vector] = proof["relations"]
        self.block_of = {j: block for block in map(frozenset, self.blocks) for j in block}
        self.basis = sorted(signs.keys() - self.relations.keys())
        disjoint = len(self.block_of) == sum(map(len, self.blocks)) and self.block_of.keys() <= signs.keys()
        require(disjoint, "blocks", "the blocks must be disjoint sets of tied columns")
        self.constants = {j: self._relation(j, relation) for j, relation in self.relations.items()}
        check_independent(model, self.basis, proof["modulus"])

    def _relation(self, j: int, relation: Vector) -> Fraction:
        model, block = self.model, self.block_of.get(j, frozenset())
        inside = j in block and all(i in block and i not in self.relations for i in relation)
        require(inside, "blocks", f"the relation of {model.name(j)} must use only the basis of its own block")
        gap, denominator = model.combination({i: -t for i, t in relation.items()} | {j: Fraction(1)})
        values = {value for value, w in zip(gap, model.w, strict=True) if w}
        holds = (len(values) == 1 if model.intercept else values == {0}) and not any(
            model.ridge[i] for i in (j, *relation)
        )
        require(holds, "relation", f"{model.name(j)} is not the stated combination")
        return Fraction(values.pop(), denominator)

    def column(self, j: int) -> Vector:
        return self.relations.get(j, {j: Fraction(1)})

    def image(self, point: Vector, scope: Collection[int]) -> Vector:
        r: Vector = {}
        for j in filter(point.__contains__, scope):
            for i, t in self.column(j).items():
                r[i] = r.get(i, ZERO) + t * point[j]
        return {i: value for i, value in r.items() if value}

    def functional(self, dual: Vector, scope: Iterable[int]) -> Vector:
        """R' dual. Its product with a solution, over a union of blocks, is the same for every solution."""
        return {j: dot(self.column(j), dual) for j in scope}

    def is_never_negative(self, phi: Vector) -> bool:
        """Each term phi_j b_j, whatever b is within the signs."""
        return all(value * self.signs[j] > 0 for j, value in phi.items() if value)

    def check_point(self, point: Vector, scope: Collection[int], b: Vector, what: str) -> None:
        """With b's entries outside the scope, it is a solution. For b = 0, it is a direction that never leaves K."""
        signed = all(j in scope and value * self.signs[j] >= 0 for j, value in point.items())
        require(signed, "witness-signs", f"the witness for {what} has a sign or a variable that no solution has")
        require(
            self.image(point, scope) == self.image(b, scope), "witness-fit", f"the witness for {what} has another fit"
        )

    def least(self, cost: Vector, proof: Parsed, scope: Collection[int], b: Vector, what: str) -> Fraction | None:
        """The least value of cost . b over all solutions, where the cost is zero outside the scope."""
        if "ray" in proof:
            self.check_point(proof["ray"], scope, {}, what)
            require(dot(cost, proof["ray"]) < 0, "ray", f"the ray for {what} does not run that way")
            return None
        self.check_point(proof["point"], scope, b, what)
        phi, value = self.functional(proof["dual"], scope), dot(cost, proof["point"])
        valid = self.is_never_negative({j: cost.get(j, ZERO) - phi[j] for j in scope})
        require(valid, "dual", f"the dual vector for {what} is not feasible")
        require(dot(phi, b) == value, "tight", f"the witness for {what} does not reach the dual's value")
        return value

    def extent(self, cost: Vector, proofs: Sequence[Parsed], scope: Collection[int], b: Vector, what: str) -> Extent:
        negated = self.least({j: -value for j, value in cost.items()}, proofs[1], scope, b, what)
        return self.least(cost, proofs[0], scope, b, what), None if negated is None else -negated

    def bounds(self, proofs: dict[int, Sequence[Parsed]], b: Vector) -> dict[int, Extent]:
        """Of every tied column. One that is in no block is the same in every solution."""
        require(proofs.keys() == self.block_of.keys(), "coverage", "just the columns in blocks need proofs of bounds")
        found: dict[int, Extent] = {j: (b.get(j, ZERO),) * 2 for j in self.signs}
        for j in proofs.keys() & self.block_of.keys():
            found[j] = self.extent({j: Fraction(1)}, proofs[j], self.block_of[j], b, f"a bound of {self.model.name(j)}")
        return found

    def check_least_norm(self, dual: Vector, b: Vector, active: Collection[int]) -> None:
        """The KKT conditions of the least-norm problem. `active` holds at least the non-zeros of b."""
        for j, value in self.functional(dual, self.block_of).items():
            gap = self.model.metric[j] * b.get(j, ZERO) - value
            holds = not gap if j in active else self.is_never_negative({j: gap})
            require(holds, "least-norm", f"the dual vector does not fit at {self.model.name(j)}")
