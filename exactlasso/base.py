"""What `Problem` and `GeneralProblem` share: the data, and the reading of lambda."""

import copy
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from flint import fmpq

from exactlasso.data.scalars import number
from exactlasso.exact.rationals import fraction, rational
from exactlasso.model.model import Model
from exactlasso.model.reduction import Reduction
from exactlasso.model.terms import terms_of


class BaseProblem(ABC):
    def __init__(self, model: Model, floats: str) -> None:
        self._model, self._floats = model, floats
        self._reduction = Reduction(model, terms_of(model))

    @property
    @abstractmethod
    def lambda_max(self) -> Fraction:
        """The least lambda at which every penalised coefficient is zero."""

    @property
    def names(self) -> tuple[str, ...]:
        return self._model.names

    @property
    def shape(self) -> tuple[int, int]:
        """(n, p)."""
        return self._model.X.shape

    @cached_property
    def X(self) -> tuple[tuple[Fraction, ...], ...]:
        """The rows, as read."""
        columns = ([fraction(x) for x in self._model.X.column(j).entries()] for j in range(self.shape[1]))
        return tuple(zip(*columns, strict=True))

    @cached_property
    def y(self) -> tuple[Fraction, ...]:
        return tuple(map(fraction, self._model.y.entries()))

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the names, data and options. The checker prints the same one for a certificate."""
        from exactlasso.certify.document import digest

        return digest(self._reduction)

    @property
    def rounded(self) -> bool:
        """Whether standardising took an irrational root. The answers are then exact for roots rounded to 40 digits."""
        return self._reduction.terms.rounded

    def _with(self, model: Model) -> Self:
        """The same kind of problem, with other options."""
        other = copy.copy(self)
        for cached in ("lambda_max", "digest"):
            other.__dict__.pop(cached, None)
        BaseProblem.__init__(other, model, self._floats)
        return other

    def _lambda(self, lam: Any, what: str = "lambda") -> fmpq:
        """A number, or a share of lambda_max such as "5%"."""
        if isinstance(lam, str) and lam.rstrip().endswith("%"):
            return number(lam.rstrip()[:-1], what, negative=False) / 100 * rational(self.lambda_max)
        return number(lam, what, self._floats, negative=False)

    def __repr__(self) -> str:
        n, p = self.shape
        return f"<{type(self).__name__}: {n} x {p}, {'with' if self._model.intercept else 'no'} intercept>"
