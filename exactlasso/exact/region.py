"""The polyhedron of one block at one right side, and linear programs over it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from exactlasso.exact.blocks import Block
from exactlasso.exact.rationals import ONE, ZERO, Sparse, add_multiple, dot, sparse
from exactlasso.exact.simplex import Simplex


@dataclass(frozen=True)
class Optimum:
    """The least value of a cost, a point that attains it, and a dual vector y that proves it: value = y' r.

    When the cost has no least value, `value` is None and `point` is a ray along which it falls.
    """

    value: fmpq | None
    point: Sparse
    dual: Sparse


@dataclass(frozen=True, eq=False)
class Region:
    """{b : R b = r, signs[j] b_j >= 0}, which must not be empty. No answer depends on the questions asked before."""

    block: Block
    r: Sparse

    @cached_property
    def start(self) -> Simplex:
        """A feasible tableau. Copy it before use."""
        return self.restricted(range(len(self.block.atoms)))

    def restricted(self, atoms: Iterable[int]) -> Simplex:
        """A new tableau with every other atom held at zero."""
        return Simplex(self.block.basis, {place: self.block.atom_columns[place] for place in atoms}, self.r)

    def lift(self, x: Sparse, carriers: Mapping[int, int] | None = None) -> Sparse:
        """From atoms to columns. An atom goes to its carrier, by default its first column."""
        b: Sparse = {}
        for place, value in x.items():
            atom = self.block.atoms[place]
            j = carriers[place] if carriers and place in carriers else next(iter(atom))
            add_multiple(b, value, {j: atom[j]})
        return b

    def vertex(self) -> Sparse:
        """A point whose non-zero columns are independent."""
        return self.lift(self.start.point())

    def priced(self, cost: Sparse, *, absolute: bool = False) -> tuple[Sparse, dict[int, int]]:
        """The cost of each atom through its cheapest column, and that column. `absolute` prices |b_j|, not b_j."""
        prices, carriers = {}, {}
        for place in sorted({place for j in cost for place in self.block.atoms_of[j]}):
            atom = self.block.atoms[place]
            offers = [(cost[j] * (abs(atom[j]) if absolute else atom[j]), j) for j in cost if j in atom]
            if (spare := next((j for j in atom if j not in cost), None)) is not None:
                offers.append((ZERO, spare))
            prices[place], carriers[place] = min(offers)
        return sparse(prices.items()), carriers

    def minimize(self, cost: Sparse, simplex: Simplex | None = None, *, absolute: bool = False) -> Optimum:
        for j in () if absolute else cost:  # The simplex method would pivot its way to such a ray through every sign.
            for line in self.block.lines[j]:
                if slope := dot(cost, line):
                    return Optimum(None, line if slope < 0 else {i: -t for i, t in line.items()}, {})
        prices, carriers = self.priced(cost, absolute=absolute)
        dual, x = (simplex or self.start.copy()).minimize(prices)
        return Optimum(None if dual is None else dot(dual, self.r), self.lift(x, carriers), dual or {})

    def extremes(self) -> dict[int, tuple[Optimum, Optimum]]:
        """For each column the least b_j and the least -b_j. Each program starts where the last one ended."""
        simplex = self.start.copy()
        return {j: (self.minimize({j: ONE}, simplex), self.minimize({j: -ONE}, simplex)) for j in self.block.columns}
