"""Losses. Each is a function of one row's linear predictor eta and response y."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from exactlasso.errors import InputError
from exactlasso.exact.rationals import text


class Loss(ABC):
    """A loss with a positive second derivative in eta (Section 2.3 of the paper). Subclass it to add your own.

    The three formulas get mpmath numbers during the search and arb balls during the proof. Write them with
    arithmetic and `math.exp`, `math.log` and `math.sqrt`, and never compare: the proof is as right as they are.
    """

    name = "custom"

    mean_at_zero: Fraction | None = None
    """Set it if the derivative is mean(eta) - y and mean(0) is this rational. More ties can then be decided."""

    @abstractmethod
    def value(self, eta: Any, y: Any, math: Any) -> Any: ...

    @abstractmethod
    def derivative(self, eta: Any, y: Any, math: Any) -> Any: ...

    @abstractmethod
    def curvature(self, eta: Any, y: Any, math: Any) -> Any: ...

    def check(self, y: Sequence[Fraction], intercept: bool) -> None:  # noqa: B027 - most losses take any y
        """Raise `InputError` if these responses, of the rows that have weight, cannot be fitted."""


class Squared(Loss):
    name, mean_at_zero = "squared", Fraction(0)

    def value(self, eta: Any, y: Any, math: Any) -> Any:
        return (eta - y) * (eta - y) / 2

    def derivative(self, eta: Any, y: Any, math: Any) -> Any:
        return eta - y

    def curvature(self, eta: Any, y: Any, math: Any) -> Any:
        return 1


class Logistic(Loss):
    name, mean_at_zero = "logistic", Fraction(1, 2)

    def value(self, eta: Any, y: Any, math: Any) -> Any:
        return math.log(1 + math.exp(eta)) - y * eta

    def derivative(self, eta: Any, y: Any, math: Any) -> Any:
        return (1 - y) / (1 + math.exp(-eta)) - y / (1 + math.exp(eta))  # No cancellation for y = 0 or 1.

    def curvature(self, eta: Any, y: Any, math: Any) -> Any:
        return 1 / (2 + math.exp(eta) + math.exp(-eta))

    def check(self, y: Sequence[Fraction], intercept: bool) -> None:
        _within(y, lambda value: 0 <= value <= 1, "logistic loss needs y from 0 to 1 (code the classes as 0 and 1)")
        if intercept and set(y) in ({0}, {1}):
            raise InputError(
                f"y has one class only (all {y[0]}), so with an intercept the logistic loss has no minimum"
            )


class Poisson(Loss):
    name, mean_at_zero = "poisson", Fraction(1)

    def value(self, eta: Any, y: Any, math: Any) -> Any:
        return math.exp(eta) - y * eta

    def derivative(self, eta: Any, y: Any, math: Any) -> Any:
        return math.exp(eta) - y

    def curvature(self, eta: Any, y: Any, math: Any) -> Any:
        return math.exp(eta)

    def check(self, y: Sequence[Fraction], intercept: bool) -> None:
        _within(y, lambda value: value >= 0, "Poisson loss needs counts, y of 0 or more")
        if intercept and not any(y):
            raise InputError("the counts y are all zero, so with an intercept the Poisson loss has no minimum")


BUILT_IN: dict[str, Loss] = {loss.name: loss for loss in (Squared(), Logistic(), Poisson())}


def _within(y: Sequence[Fraction], allowed: Callable[[Fraction], bool], rule: str) -> None:
    for row, value in enumerate(y):
        if not allowed(value):
            raise InputError(f"{rule}, but observation {row + 1} is {text(value)}")
