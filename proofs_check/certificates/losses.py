"""Rational enclosures of exp, and of the losses' derivatives. Each loss has the derivative mean(eta) - y."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor

from proofs_check.certificates.errors import Rejected, require
from proofs_check.certificates.model import Model
from proofs_check.certificates.schema import Parsed

MEAN_AT_ZERO = {"squared": Fraction(0), "logistic": Fraction(1, 2), "poisson": Fraction(1)}
MOST_EXPONENT = 2**15


def exp(x: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """lower <= e^x <= upper, about 2^-bits apart."""
    if x < -bits:
        return Fraction(0), Fraction(1, 2**bits)
    if x < 0:
        lower, upper = exp(-x, bits)
        return 1 / upper, 1 / lower
    if x > MOST_EXPONENT:
        raise Rejected("enclosure", f"an exponent is past the limit of {MOST_EXPONENT}")
    halvings = ceil(x).bit_length() + 8
    places = bits + 2 * ceil(x) + halvings + 32
    small = floor(x * 2 ** (places - halvings))  # x / 2^halvings, at most 2^-8, in units of 2^-places.
    term, total, count = 1 << places, 0, 0
    while term:
        total, count = total + term, count + 1
        term = (term * small >> places) // count
    # Each term is short by under 3 units, the tail by under 4, and rounding x costs under 2.
    low, high = total, total + 3 * count + 6
    for _ in range(halvings):
        low, high = low * low >> places, (high * high >> places) + 1
    return Fraction(low, 1 << places), Fraction(high, 1 << places)


def mean(loss: str, eta: Fraction, bits: int) -> tuple[Fraction, Fraction]:
    """An enclosure. Every mean rises with eta."""
    if loss == "squared":
        return eta, eta
    if loss == "poisson":
        return exp(eta, bits)
    lower, upper = (power / (1 + power) for power in exp(-abs(eta), bits))
    return (lower, upper) if eta < 0 else (1 - upper, 1 - lower)


def least_curvature(loss: str, lower: Fraction, upper: Fraction) -> Fraction:
    """A lower bound on the second derivative wherever the mean is between these."""
    if loss == "logistic":
        return min(lower * (1 - lower), upper * (1 - upper))
    return lower if loss == "poisson" else Fraction(1)


def check_no_solution(model: Model, claims: Parsed, proof: Parsed) -> Iterator[str]:
    """Along a ray on which no eta rises, each mean's part of the loss stays bounded, and the rest is linear."""
    ray = proof["ray"]
    moves, denominator = model.combination(ray)
    slope = claims["lambda"] * sum(model.penalty[j] * abs(x) for j, x in ray.items())
    slope -= model.unit * sum(w * y * move for w, y, move in zip(model.w, model.y, moves, strict=True)) / denominator
    allowed = all((1 if x > 0 else -1) in model.sides(j) and not model.ridge[j] for j, x in ray.items())
    holds = model.loss != "squared" and allowed and max(moves) <= 0 and slope < 0
    require(holds, "no-solution", "the objective is not shown to fall for ever along the ray")
    yield f"With {model.loss} loss the objective has no minimum."
