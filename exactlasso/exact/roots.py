"""Square roots, rounded so that every rational relation among them survives."""

import math
from collections.abc import Sequence

from flint import fmpq, fmpz

DIGITS = 40
_PRIMES = [q for q in range(3, 140) if all(q % d for d in range(2, q))]


def root(square: fmpq, digits: int = DIGITS) -> fmpq:
    """The root if it is rational; else rounded down to at least `digits` significant digits."""
    if (square.p * square.q).is_square():
        return fmpq(square.p.isqrt(), square.q.isqrt())
    places = digits + 1 - math.floor((square.p.bit_length() - square.q.bit_length() - 1) * math.log10(2) / 2)
    shift = fmpq(10) ** places
    return (square * shift * shift).floor().isqrt() / shift


def roots(squares: Sequence[fmpq]) -> list[fmpq]:
    """Roots of numbers whose ratio is a rational square keep their exact ratio: only the least of them is rounded.

    Roots from different such groups are linearly independent over the rationals, so there are no other relations.
    """
    leaders: dict[tuple[int, ...], list[tuple[fmpq, fmpq]]] = {}
    found = [fmpq(0)] * len(squares)
    last = None
    for square, j in sorted((square, j) for j, square in enumerate(squares) if square):
        if last is not None and squares[last] == square:
            found[j] = found[last]
            continue
        bucket = leaders.setdefault(_characters(square.p * square.q), [])
        leader = next((pair for pair in bucket if ((ratio := square / pair[0]).p * ratio.q).is_square()), None)
        if leader is None:
            bucket.append(leader := (square, root(square)))
        found[j], last = leader[1] * root(square / leader[0]), j
    return found


def _characters(number: fmpz) -> tuple[int, ...]:
    """Quadratic characters, which a square factor does not change. They sort numbers into few enough buckets."""
    rest, characters = int(number), []
    for prime in _PRIMES:
        while rest % (prime * prime) == 0:
            rest //= prime * prime
        characters.append(pow(rest, prime // 2, prime))
    return tuple(characters)
