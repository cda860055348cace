"""The lasso with a general loss. The fit is irrational, so numbers are enclosures; what is stated is proven."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from exactlasso.base import BaseProblem
from exactlasso.data.options import Options, choice, coefficients, index, indices, model_of
from exactlasso.errors import InputError, Undecided
from exactlasso.exact.rationals import ONE, fraction, rational, text
from exactlasso.glm.answers import NOTHING, Answers
from exactlasso.glm.enclosure import Enclosure
from exactlasso.glm.losses import BUILT_IN, Loss
from exactlasso.glm.proof import prove
from exactlasso.glm.rational import lambda_max
from exactlasso.polytope.verdicts import Verdict

if TYPE_CHECKING:
    from exactlasso.auditing import Audit

Box = tuple[Enclosure, ...]


class GeneralProblem(BaseProblem):
    """Minimise `sum_i loss(b0 + x_i . b, y_i) + lam sum_j v_j |b_j|`, with the options of `Problem`.

    `loss` is "logistic", "poisson", "squared" or a `Loss`. Precision starts at 256 bits and rises while anything is
    undecided, up to `max_precision`.
    """

    def __init__(
        self, X: Any, y: Any, *, loss: str | Loss, max_precision: int = 4096, **options: Unpack[Options]
    ) -> None:
        self.loss = loss if isinstance(loss, Loss) else BUILT_IN[choice("loss", loss, BUILT_IN)]
        if not (isinstance(max_precision, int) and 128 <= max_precision <= 2**14):
            raise InputError(f"max_precision must be from 128 to {2**14} bits, not {max_precision!r}")
        self._most_bits = max_precision
        model = model_of(X, y, options)
        super().__init__(replace(model, loss=self.loss.name), options.get("floats", "decimal"))
        self.loss.check(self.y, False)
        self.loss.check(
            [y for y, w in zip(self.y, self._reduction.terms.weights.values, strict=True) if w], model.intercept
        )

    @cached_property
    def lambda_max(self) -> Fraction:
        """Exact. With unpenalised variables or a custom loss it may be irrational, which raises `Undecided`."""
        return fraction(lambda_max(self._reduction, self.loss))

    def solve(self, lam: Any, *, jobs: int = 1) -> "GeneralSolution":
        if not (value := self._lambda(lam)):
            raise InputError(f"lambda must be positive for {self.loss.name} loss: at 0 there may be no minimum")
        return GeneralSolution(self, fraction(value), jobs)

    def audit(self, coef: Any, lam: Any, *, intercept: Any = None, tolerance: Any = None) -> "Audit":
        """Like `Problem.audit`. The figures are rounded, and the `Audit` says so."""
        from exactlasso.auditing import audit

        return audit(self, coef, lam, intercept, tolerance)


@dataclass(frozen=True, eq=False, repr=False)
class GeneralSolution:
    """Like `Solution`, with an `Enclosure` for each number.

    What the enclosures cannot settle is None, or the verdict "undecided", or raises `Undecided`.
    """

    problem: GeneralProblem
    lam: Fraction
    _jobs: int = 1

    @property
    def precision(self) -> int:
        """The bits that were needed."""
        return self._answers.picture.bits

    @cached_property
    def coef(self) -> Box:
        return self._box(self._answers.coef)

    @property
    def intercept(self) -> Enclosure:
        return self._answers.intercept

    @cached_property
    def intercept_bounds(self) -> tuple[Enclosure, Enclosure]:
        picture = self._answers.picture
        cost = {j: -t for j, t in picture.constants.items()}
        return self._answers.range_of(cost, picture.intercept({}), picture.intercept_margin)

    @cached_property
    def signs(self) -> tuple[int | None, ...]:
        return tuple(self._answers.signs.get(j, 0) for j in range(self.problem.shape[1]))

    @property
    def equicorrelation(self) -> tuple[int, ...]:
        """The columns that are proven to be tied. One whose sign is None may be tied as well."""
        return tuple(j for j, side in self._answers.signs.items() if side is not None)

    @property
    def unique(self) -> bool | None:
        return self._answers.unique

    @property
    def dimension(self) -> int | None:
        return self._answers.dimension

    @cached_property
    def bounds(self) -> tuple[tuple[Enclosure, Enclosure], ...]:
        return tuple(self._answers.bounds.get(j, (NOTHING, NOTHING)) for j in range(self.problem.shape[1]))

    @cached_property
    def verdicts(self) -> tuple[Verdict, ...]:
        return tuple(map(self._answers.verdict, range(self.problem.shape[1])))

    @property
    def blocks(self) -> tuple[tuple[int, ...], ...]:
        """The blocks whose columns are all proven to be tied."""
        picture = self._answers.picture
        return tuple(block.columns for block in picture.polytope.point.blocks if picture.used.issuperset(block.columns))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        from exactlasso.rounding import suspicions

        return tuple(suspicions(self.problem._reduction, self._answers.picture.polytope.point))

    def witness(self, variable: int | str, side: str) -> Box:
        """A box that holds a solution at which the variable attains its "lower" or "upper" bound."""
        j, upper = index(variable, self.problem.names), choice("side", side, ("lower", "upper")) == "upper"
        if (box := self._answers.witness({j: -ONE if upper else ONE})) is None:
            raise InputError(f"the {side} bound of {self.problem.names[j]!r} is infinite, so no solution attains it")
        return self._box(box | {j: self.bounds[j][upper]})

    def without(self, variables: Iterable[int | str] | int | str) -> Box | None:
        box = self._answers.without(indices(variables, self.problem.names))
        return None if box is None else self._box(box)

    def range_of(self, c: Any) -> tuple[Enclosure, Enclosure]:
        return self._answers.range_of(coefficients(c, self.problem.names, "c", self.problem._floats))

    def vertices(self) -> Iterator[Box]:
        return (self._box(self._answers.enclosed(vertex, vertex)) for vertex in self._answers.faces().vertices())

    def active_sets(self) -> Iterator[tuple[int, ...]]:
        return self._answers.faces().active_sets()

    def count_active_sets(self) -> int:
        return self._answers.faces().count()

    def smallest_active_set(self) -> tuple[int, ...]:
        return self._answers.faces().smallest()

    def largest_active_set(self) -> tuple[int, ...]:
        bounds = self._answers.bounds
        if not all(lower.hi < 0 or upper.lo > 0 for lower, upper in bounds.values()):
            raise Undecided("the enclosures do not settle which variables some solution uses")
        return tuple(bounds)

    def certificate(self, *, active_sets: bool = False) -> dict[str, Any]:
        """Proof of the enclosures, the signs and whatever was decided; on request, of the list of active sets."""
        from exactlasso.certify.general import certify

        if type(self.problem.loss) not in map(type, BUILT_IN.values()):
            raise InputError(f"the checker knows only the losses {', '.join(BUILT_IN)}")
        return certify(self._answers, active_sets)

    def to_frame(self) -> Any:
        from exactlasso.summary import variables

        return variables(self, every=True).to_frame()

    def __repr__(self) -> str:
        return f"<GeneralSolution at lambda = {text(self.lam)} of {self.problem!r}>"

    def _repr_html_(self) -> str:
        from exactlasso.page import fragment
        from exactlasso.summary import of_solution

        return fragment(of_solution(self))

    @cached_property
    def _answers(self) -> Answers:
        problem = self.problem
        return Answers(prove(problem._reduction, problem.loss, rational(self.lam), problem._most_bits, self._jobs))

    def _box(self, entries: Mapping[int, Enclosure]) -> Box:
        return tuple(entries.get(j, NOTHING) for j in range(self.problem.shape[1]))
