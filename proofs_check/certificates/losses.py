"""Rational enclosures of exp, and of the losses' derivatives. Each loss has the derivative mean(eta) - y."""

from fractions import Fraction
from math import ceil, floor

from proofs_check.certificates.errors import Rejected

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
