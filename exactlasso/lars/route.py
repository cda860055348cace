"""Where a walk starts. No walk can start at lambda = 0, where every column is tied."""

from collections import deque
from collections.abc import Iterator

from flint import fmpq

from exactlasso.exact.rationals import ONE, ZERO, Sparse
from exactlasso.lars.core import Core
from exactlasso.lars.least_norm import Piece, pieces
from exactlasso.lars.point import solve
from exactlasso.lars.walk import Segment, walk

_LOW = fmpq(1, 2**14)


def segments(core: Core, start: fmpq, stop: fmpq) -> Iterator[Segment]:
    """From `start` to `stop`, which differ."""
    if not start:
        start = stop * _LOW
        yield from reversed(list(walk(core, solve(core, start), ZERO)))
    yield from walk(core, solve(core, start), stop)


def least_norm_pieces(core: Core, start: fmpq, stop: fmpq) -> Iterator[Piece]:
    return pieces(segments(core, start, stop), core.metric, 1 if stop > start else -1)


def limit_at_zero(core: Core, lambda_max: fmpq) -> Sparse:
    """The end of the minimum-norm path."""
    return deque(least_norm_pieces(core, (lambda_max or ONE) * _LOW, ZERO), maxlen=1)[0].line.at(ZERO)
