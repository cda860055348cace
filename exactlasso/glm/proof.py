"""From a guess to a proven picture of the solution set: an exact polytope at the centre, and margins about it."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from exactlasso.errors import Undecided
from exactlasso.exact.blocks import Block
from exactlasso.exact.rationals import ONE, ZERO, Sparse, add_multiple, cleared, dot, sign
from exactlasso.exact.region import Region
from exactlasso.glm.ball import Ball, enclose
from exactlasso.glm.losses import Loss
from exactlasso.glm.rational import Idle, exact_correlations
from exactlasso.glm.search import Guess, Search
from exactlasso.lars.core import Signs
from exactlasso.lars.point import assemble
from exactlasso.model.reduction import Reduction
from exactlasso.polytope.polytope import Polytope

FIRST_BITS = 256
WIDTH = fmpq(1, 10**32)
"""Precision is raised until every margin is below this."""


@dataclass(frozen=True, eq=False)
class Picture:
    """Every solution lies on the candidates, `polytope.point.ties`, and has a fit within `ball` of the centre's.

    `idle` columns have exact correlations. Those that tie, `pinned`, are zero in every solution.
    """

    reduction: Reduction
    polytope: Polytope
    guess: Guess
    ball: Ball
    bits: int
    idle: dict[int, Idle]
    pinned: Signs

    @cached_property
    def margins(self) -> Sparse:
        """How far a column's bounds and least-norm value can be from the centre's.

        Each is piecewise linear in the right side, with slopes from the inverses of the block's bases; and Hadamard's
        inequality bounds those.
        """
        margins = {j: error for j, error in self.ball.errors.items() if j >= 0}
        for block in self.polytope.point.blocks:
            lines = (cleared(block.column(j).get(i, ZERO) for j in block.columns)[0] for i in block.basis)
            spread = math.prod(int(sum(map(abs, line))) for line in lines) * sum(
                map(self.ball.errors.__getitem__, block.basis), ZERO
            )
            margins |= dict.fromkeys(block.columns, spread)
        return margins

    @cached_property
    def used(self) -> set[int]:
        """The candidates that are surely tied: some solution uses them, or they have no penalty."""
        ties, margins = self.polytope.point.ties, self.margins
        return {
            j
            for j, ends in self.polytope.bounds.items()
            if not ties[j] or any(x is None or abs(x) > margins[j] for x in ends)
        }

    @property
    def settled(self) -> bool:
        return len(self.used) == len(self.polytope.point.ties)

    @cached_property
    def coef(self) -> Sparse:
        return self.polytope.point.nearest(self.reduction.core.metric)

    @cached_property
    def constants(self) -> Sparse:
        """What each relation adds to the intercept."""
        means = self.reduction.means(self.polytope.point.ties)
        return {
            j: means.get(j, ZERO) - dot(t, means)
            for block in self.polytope.point.blocks
            for j, t in block.relations.items()
        }

    def intercept(self, b: Sparse) -> fmpq:
        """That goes with a point of the centre's polytope."""
        return self.guess.intercept + dot(self.constants, self.guess.b) - dot(self.constants, b)

    @cached_property
    def intercept_margin(self) -> fmpq:
        return self.ball.errors.get(-1, ZERO) + sum((abs(t) * self.margins[j] for j, t in self.constants.items()), ZERO)

    @cached_property
    def zeros(self) -> dict[int, tuple[Sparse, list[int]]]:
        """The signed columns that are surely zero in some solution, each with what `roomy` found."""
        pairs = (
            (region, j) for region in self.polytope.point.regions for j in region.block.columns if region.block.signs[j]
        )
        return {j: found for region, j in pairs if (found := self.roomy(region, [j]))}

    def roomy(self, region: Region, without: Collection[int]) -> tuple[Sparse, list[int]] | None:
        """A point without these columns, and a basis on which it has room to follow the true right side."""
        block = region.block
        best = region.minimize(dict.fromkeys(without, ONE), absolute=True)
        if best.value:
            return None
        point = best.point
        if (basis := self._room(block, point, without)) is None:  # A degenerate vertex: move into its face.
            face = block.rebased([j for j in block.columns if j not in without] + list(without))
            keep = [j for j in block.columns if j not in without]
            relations = {j: t for j, t in face.relations.items() if j in keep}
            if not set(face.basis) <= set(keep):
                return None
            smaller = Block(face.basis, relations, {j: block.signs[j] for j in keep})
            ends = [
                end.point
                for pair in Region(smaller, smaller.image(point)).extremes().values()
                for end in pair
                if end.value is not None
            ]
            point = {}
            for end in ends:
                add_multiple(point, ONE / len(ends), end)
            basis = self._room(block, point, without) if ends else None
        return None if basis is None else (point, basis)

    def _room(self, block: Block, point: Sparse, without: Collection[int]) -> list[int] | None:
        roomy = [
            j
            for j in block.columns
            if j not in without and (not block.signs[j] or abs(point.get(j, ZERO)) > self.margins[j])
        ]
        basis = block.rebased(roomy + [j for j in block.columns if j not in roomy]).basis
        return sorted(basis) if set(basis) <= set(roomy) else None

    @property
    def complete(self) -> bool:
        """Nothing is left that more precision could settle."""
        bounds, ties = self.polytope.bounds, self.polytope.point.ties
        near_zero = (j for j, ends in bounds.items() if any(x is not None and abs(x) <= self.margins[j] for x in ends))
        narrow = max([self.intercept_margin, *self.margins.values()]) < WIDTH
        return narrow and self.settled and all(ties[j] and j in self.zeros for j in near_zero)


def prove(reduction: Reduction, loss: Loss, lam: fmpq, most_bits: int, jobs: int) -> Picture:
    """Raise the precision fourfold until all is decided, or up to `most_bits`."""
    guess, best, bits = Guess({}, ZERO), None, min(FIRST_BITS, most_bits)
    while True:
        try:
            guess = Search(reduction, loss, lam, bits).run(guess)
        except Undecided:
            if best is None:
                raise
            return best
        best = _picture(reduction, loss, lam, guess, bits, jobs) or best
        if (best is not None and best.complete) or bits == most_bits:
            break
        bits = min(4 * bits, most_bits)
    if best is None:
        raise Undecided(f"no solution could be enclosed with {most_bits} bits; raise max_precision")
    return best


def _picture(reduction: Reduction, loss: Loss, lam: fmpq, guess: Guess, bits: int, jobs: int) -> Picture | None:
    core, penalty = reduction.core, reduction.terms.penalty
    support = {j: core.rule(j, sign(value), ONE) for j, value in guess.b.items()}
    first = enclose(reduction, loss, lam, support, guess.b, guess.intercept, bits)
    if first is None or any(not side and penalty[j] for j, side in first.unclear.items()):
        return None
    candidates = dict(sorted((first.unclear | support).items()))

    def picture(ties: Signs, idle: dict[int, Idle], pinned: Signs) -> Picture | None:
        point = assemble(core, lam, ties, guess.b)
        relations = {j: t for block in point.blocks for j, t in block.relations.items()}
        price = {j: side * penalty[j] for j, side in ties.items()}
        if any(price[j] != dot(t, price) for j, t in relations.items()):
            return None
        r = point.fixed | {i: x for region in point.regions for i, x in region.r.items()}
        offset = dot(reduction.means(guess.b), guess.b) - dot(reduction.means(r), r)
        ball = enclose(reduction, loss, lam, point.basis, r, guess.intercept + offset, bits)
        if ball is None or not ball.unclear.keys() <= ties.keys() | idle.keys():
            return None
        if any(side and ball.unclear.get(j, side) != side for j, side in ties.items()):
            return None
        return Picture(reduction, Polytope(point, jobs), guess, ball, bits, idle, pinned)

    # First try to settle, in rationals, the candidates that the centre's polytope does not use.
    exact = exact_correlations(reduction, loss, lam, support, [j for j in candidates if j not in support])
    inside = {
        j for j, found in exact.items() if all(side * found.correlation < lam * penalty[j] for side in core.sides(j))
    }
    wide = Polytope(assemble(core, lam, {j: side for j, side in candidates.items() if j not in inside}, guess.b))
    live = {j: side for j, side in wide.point.ties.items() if j not in wide.pinned}
    rest = [j for j in candidates if j not in live]
    idle = exact_correlations(reduction, loss, lam, assemble(core, lam, live, guess.b).basis, rest)
    slacks = {
        j: min(lam * penalty[j] - side * found.correlation for side in core.sides(j)) for j, found in idle.items()
    }
    if len(idle) == len(rest) and all(slack >= 0 for slack in slacks.values()):
        found = picture(live, idle, {j: candidates[j] for j in rest if not slacks[j]})
        if found is not None and (found.settled or not idle):
            return found
    return picture(candidates, {}, {})
