"""Every solution at one lambda."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from exactlasso.data.options import choice, coefficients, index, indices
from exactlasso.errors import InputError, RoundingWarning
from exactlasso.exact.rationals import ONE, ZERO, Bound, Sparse, add_multiple, dense, fraction, rational, sparse, text
from exactlasso.exact.region import Region
from exactlasso.lars.point import Point, solve
from exactlasso.polytope.polytope import Polytope, extent
from exactlasso.polytope.verdicts import Verdict, outward, shifted, verdict

if TYPE_CHECKING:
    from exactlasso.polytope.faces import Product
    from exactlasso.problem import Problem

Vector = tuple[Fraction, ...]


@dataclass(frozen=True)
class Reason:
    """Why the solution is or is not unique.

    `kind` is "independent" (the tied columns are; Lemma 2), "signs" (they are not, but the signs hold the `pinned`
    variables at zero, and the rest are) or "direction" (`coef + t * direction` is a solution for t from 0 to 1).
    """

    kind: str
    pinned: tuple[int, ...] = ()
    direction: Vector | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """The solution set of `problem` at `lam`. Everything is computed when first asked for.

    A variable is given by its name or its index. At lam = 0 the solutions are those of least squares.
    """

    problem: "Problem"
    lam: Fraction
    _jobs: int = 1

    @cached_property
    def coef(self) -> Vector:
        """The solution of least l2 norm. At lam = 0, the limit of the path."""
        return self._dense(self._b)

    @cached_property
    def intercept(self) -> Fraction:
        return fraction(self.problem._reduction.intercept(self._b))

    @cached_property
    def fit(self) -> Vector:
        """`intercept + X coef`. It is the same for every solution, on each row of positive weight."""
        return tuple(map(fraction, self.problem._reduction.fit(self._b, rational(self.intercept))))

    @cached_property
    def objective(self) -> Fraction:
        return fraction(self.problem._reduction.objective(self._b, rational(self.intercept), rational(self.lam)))

    @cached_property
    def signs(self) -> tuple[int, ...]:
        """+1 or -1 in E, and 0 outside. A variable without a penalty is in E, with 0 as it may take either sign."""
        return tuple(self._point.ties.get(j, 0) for j in range(self.problem.shape[1]))

    @property
    def equicorrelation(self) -> tuple[int, ...]:
        return tuple(self._point.ties)

    @property
    def dimension(self) -> int:
        return self._polytope.dimension

    @property
    def unique(self) -> bool:
        return not self.dimension

    @cached_property
    def reason(self) -> Reason:
        polytope = self._polytope
        if self.unique:
            return Reason("signs", tuple(sorted(polytope.pinned))) if self._point.regions else Reason("independent")
        j = min(polytope.moving[0].relations)
        here = self._b.get(j, ZERO)
        end = next(end for end in polytope.range_of({j: ONE}) if end.value is None or end.point.get(j, ZERO) != here)
        start = {} if end.value is None else self._b
        block = polytope.block_of(j)
        step = sparse((i, end.point.get(i, ZERO) - start.get(i, ZERO)) for i in block.columns)
        return Reason("direction", direction=self._dense(step))

    @cached_property
    def bounds(self) -> tuple[tuple[Bound, Bound], ...]:
        """Each coefficient's least and greatest value over all solutions (Algorithm 2)."""
        known, nothing = self._polytope.bounds, (Fraction(0), Fraction(0))
        return tuple(outward(known[j]) if j in known else nothing for j in range(self.problem.shape[1]))

    @cached_property
    def intercept_bounds(self) -> tuple[Bound, Bound]:
        return self.prediction_range({})

    @cached_property
    def verdicts(self) -> tuple[Verdict, ...]:
        known = self._polytope.bounds
        return tuple(verdict(*known[j]) if j in known else Verdict.EXCLUDED for j in range(self.problem.shape[1]))

    @property
    def blocks(self) -> tuple[tuple[int, ...], ...]:
        """Who can stand in for whom. Coefficients vary within a block, and independently of every other block."""
        return tuple(block.columns for block in self._polytope.moving)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Signs that rounding has broken the data's ties. They never change an answer."""
        from exactlasso.rounding import suspicions

        return tuple(suspicions(self.problem._reduction, self._point))

    def witness(self, variable: int | str, side: str) -> Vector:
        """A solution at which the variable attains its "lower" or "upper" bound."""
        j = index(variable, self.problem.names)
        best = self._polytope.minimize({j: ONE if choice("side", side, ("lower", "upper")) == "lower" else -ONE})
        if best.value is None:
            raise InputError(f"the {side} bound of {self.problem.names[j]!r} is infinite, so no solution attains it")
        return self._dense(best.point)

    def without(self, variables: Iterable[int | str] | int | str) -> Vector | None:
        """A solution with all of these at zero, or None if there is none."""
        best = self._polytope.without(indices(variables, self.problem.names))
        return None if best.value else self._dense(best.point)

    def range_of(self, c: Any) -> tuple[Bound, Bound]:
        """The least and greatest `c . b` over all solutions. `c` is a sequence, or a mapping from variables."""
        return outward(extent(*self._polytope.range_of(self._vector(c, "c"))))

    def prediction_range(self, x: Any) -> tuple[Bound, Bound]:
        """The least and greatest `intercept + x . b` over all solutions, for a new row x."""
        reduction, cost = self.problem._reduction, self._vector(x, "x")
        add_multiple(cost, -ONE, reduction.means(self._point.ties))
        return outward(shifted(extent(*self._polytope.range_of(cost)), reduction.response_mean))

    def independent(self) -> Vector:
        """A solution whose active columns are linearly independent (Lemma 14)."""
        return self._dense(self._point.vertex())

    def largest_active_set(self) -> tuple[int, ...]:
        """It holds every other."""
        return tuple(self._polytope.support)

    def smallest_active_set(self) -> tuple[int, ...]:
        """One with the fewest variables."""
        return self._faces.smallest()

    def vertices(self, block: int | None = None) -> Iterator[Vector]:
        """Of the solution set; or of `blocks[block]`, with the other coefficients as in `coef`."""
        from exactlasso.polytope.faces import Faces

        if block is None:
            return map(self._dense, self._faces.vertices())
        if block not in range(len(self.blocks)):
            raise InputError(f"there is no block {block}: this solution set has {len(self.blocks)}")
        chosen = self._polytope.moving[block]
        rest = {j: value for j, value in self._b.items() if j not in chosen.signs}
        return (self._dense(rest | vertex) for vertex in Faces(Region(chosen, chosen.image(self._b))).vertices())

    def active_sets(self) -> Iterator[tuple[int, ...]]:
        """The support of every solution, each once."""
        return self._faces.active_sets()

    def count_active_sets(self) -> int:
        """A product over the blocks, in which copies of a column count by formula."""
        return self._faces.count()

    def certificate(
        self,
        *,
        active_sets: bool = False,
        without: Iterable[Iterable[int | str]] = (),
        ranges: Iterable[Any] = (),
        not_solutions: Iterable[Any] = (),
    ) -> dict[str, Any]:
        """Proof of the solution, its signs, least norm, bounds, verdicts, uniqueness and dimension.

        On request also: the complete list of active sets; for each set in `without`, whether it can be dropped;
        `range_of` each vector in `ranges`; and that each vector in `not_solutions` is no solution.
        """
        from exactlasso.certify.solution import certify

        drops = [indices(variables, self.problem.names) for variables in without]
        costs, wrong = (
            [self._vector(c, "ranges") for c in ranges],
            [self._vector(b, "not_solutions") for b in not_solutions],
        )
        if any(self._point.nearest(self.problem._reduction.core.metric, b) == b for b in wrong):
            raise InputError("a vector in not_solutions is a solution")
        return certify(self.problem._reduction, self._polytope, self._b, active_sets, drops, costs, wrong)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for every variable. Its numbers are Fractions."""
        from exactlasso.summary import variables

        return variables(self, every=True).to_frame()

    def __repr__(self) -> str:
        return f"<Solution at lambda = {text(self.lam)} of {self.problem!r}>"

    def _repr_html_(self) -> str:
        from exactlasso.page import fragment
        from exactlasso.summary import of_solution

        return fragment(of_solution(self))

    @cached_property
    def _point(self) -> Point:
        return solve(self.problem._reduction.core, rational(self.lam))

    @cached_property
    def _b(self) -> Sparse:
        core = self.problem._reduction.core
        if self.lam:
            return self._point.nearest(core.metric)
        from exactlasso.lars.route import limit_at_zero

        return limit_at_zero(core, rational(self.problem.lambda_max))

    @cached_property
    def _polytope(self) -> Polytope:
        for message in self.warnings:
            warnings.warn(message, RoundingWarning, stacklevel=5)
        return Polytope(self._point, self._jobs)

    @cached_property
    def _faces(self) -> "Product":
        from exactlasso.polytope.faces import Product

        return Product.of(self._polytope.point)

    def _dense(self, b: Sparse) -> Vector:
        return dense(b, self.problem.shape[1])

    def _vector(self, values: Any, what: str) -> Sparse:
        return coefficients(values, self.problem.names, what, self.problem._floats)

    def _worked(self) -> Self:
        _ = self.coef, self.bounds
        return self

    def _adopt(self, problem: "Problem") -> Self:
        """A worker sends back its own copy of the problem, which need not be kept."""
        object.__setattr__(self, "problem", problem)
        return self
