"""Float correlations with a rigorous error bound, which clear most columns without exact work.

Whatever the bound cannot clear is "doubtful" and is decided exactly. Every comparison is written so that an overflow
or a NaN leaves a column doubtful.
"""

from collections.abc import Collection, Sequence

import numpy as np
from flint import fmpz

from exactlasso.exact.whole import Floats, rounded
from exactlasso.lars.core import Core, Signs

SCREEN_FROM = 24
"""With fewer columns than this, exact work on all of them is the quicker."""

_BITS = 200
_FLOOR = 2.0**-140  # The error rate times this exceeds the 2^-198 that `_quotients` may lose, and any underflow.


class Screen:
    """The line beta(t) = (a - t b) / denominator on a signed basis, and its correlations, in floats."""

    def __init__(self, core: Core, terms: tuple[Floats, Floats], basis: Signs, line: Floats) -> None:
        self._core, (self._c, self._v), self._line = core, terms, line
        self._columns, self._signs = np.fromiter(basis, int), np.fromiter(basis.values(), float)
        along = core.gram.float_times(list(basis), line)
        self._offset, self._slope = self._c - along[0], along[1]
        # Twice what the product's roundings, the conversions and the few operations below can add up to.
        self._error_rate = (core.gram.X.shape[0] + len(basis) + 32) * 2.0**-51

    @classmethod
    def of(cls, core: Core, basis: Signs, a: Sequence[fmpz], b: Sequence[fmpz], denominator: fmpz) -> "Screen | None":
        if len(core.v) < SCREEN_FROM or core.float_terms is None:
            return None
        return cls(core, core.float_terms, basis, _quotients([*a, *b], denominator).reshape(2, -1))

    def doubtful(self, t: float, margin: float = 0.0) -> list[int]:
        """All columns but those proven, at t, to have a strict sign or a correlation strictly within its limit.

        `t` may be off by a rounding. `margin` also keeps the columns within that share of their limit.
        """
        core, (a, b), columns = self._core, self._line, self._columns
        size = abs(a) + t * abs(b) + _FLOOR * (1 + t)
        limit = t * self._v
        spread = abs(self._c) + limit + core.gram.sizes * (size @ core.gram.sizes[columns]) + _FLOOR * self._v
        room = limit * (1 - margin) - self._error_rate * spread
        correlation = self._offset + t * self._slope
        clear = ((correlation < room) | ~core.up) & ((-correlation < room) | ~core.down)
        clear[columns] = (self._signs * (a - t * b) > self._error_rate * size) | (self._signs == 0)
        return list(np.flatnonzero(~clear).tolist())

    def next_event(self, heading: int, tied: Collection[int]) -> float:
        """A guess at the next t, in this heading, at which a column joins or a coefficient reaches zero."""
        (a, b), never = self._line, heading * np.inf
        rising, falling = self._v - self._slope, self._v + self._slope
        times = np.array(
            [
                np.where(self._core.up & (heading * rising < 0), self._offset / rising, never),
                np.where(self._core.down & (heading * falling < 0), -self._offset / falling, never),
            ]
        )
        times[:, np.fromiter(tied, int)] = never
        times[:, self._columns] = np.where(heading * self._signs * b > 0, a / b, never)
        return float(times.min() if heading > 0 else times.max())


def _quotients(numerators: Sequence[fmpz], denominator: fmpz) -> Floats:
    """Each is off by at most three roundings and 2^-198 (1 + its size)."""
    shift = max(denominator.bit_length() - _BITS, 0)
    return rounded(np.array([int(value >> shift) for value in numerators], object)) / int(denominator >> shift)
