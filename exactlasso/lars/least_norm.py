"""The minimum-norm path: on each segment of the walk, the least-norm point of each moving block."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from flint import fmpq, fmpz

from exactlasso.exact.blocks import Block
from exactlasso.exact.parametric import Form, Line, cover
from exactlasso.exact.projection import normal_matrix, project
from exactlasso.exact.rationals import Sparse, cleared
from exactlasso.lars.walk import Segment


@dataclass(frozen=True, eq=False)
class Piece:
    """On [low, high], within one segment, the minimum-norm solution is `line`, with these supports in the blocks."""

    low: fmpq
    high: fmpq
    line: Line
    segment: Segment
    supports: Sequence[Sequence[int]]


@dataclass(frozen=True)
class _Support:
    """While the conditions hold, a block's least-norm point is `form . r / denominator` on each form's columns."""

    conditions: Sequence[Form]
    columns: Sequence[int]
    forms: Sequence[tuple[Form, Sequence[int]]]
    denominator: fmpz


def pieces(segments: Iterable[Segment], metric: Sequence[fmpq], heading: int) -> Iterator[Piece]:
    """In the order walked. Neighbours may lie on one line."""
    last: dict[object, _Support] = {}
    for segment in segments:
        low, high = segment.low, segment.high
        covers = [
            cover(segment.line, block.basis, low, high, partial(_support, block, metric), last.get(block.key))
            for block in segment.blocks
        ]
        ahead = -1 if heading > 0 else 0
        last = {block.key: stretches[ahead].regime for block, stretches in zip(segment.blocks, covers, strict=True)}
        cuts = [low, *sorted({stretch.low for stretches in covers for stretch in stretches[1:]}), high]
        for left, right in list(pairwise(cuts))[::heading]:
            supports = [next((s for s in parts if s.high > left), parts[0]).regime for parts in covers]
            yield Piece(left, right, _spread(segment, supports), segment, [s.columns for s in supports])


def joined(parts: Iterable[Piece]) -> Iterator[tuple[fmpq, fmpq, Line]]:
    """(low, high, line) between true knots, where the slope changes."""
    run = None
    for piece in parts:
        if run is not None and run[2].is_parallel(piece.line):
            run = (min(run[0], piece.low), max(run[1], piece.high), run[2])
            continue
        if run is not None:
            yield run
        run = (piece.low, piece.high, piece.line)
    if run is not None:
        yield run


def _support(block: Block, metric: Sequence[fmpq], r: Sparse) -> _Support:
    """With S the support, score = R' (R_S M^-1 R_S')^-1 r. It has the right signs on S and the wrong ones off it."""
    support = project(block, r, metric).support
    scores = normal_matrix(block, sorted(support), metric).solve(block.matrix(block.columns)).transpose().tolist()
    numerators, denominator = cleared(
        entry / metric[j] for j, row in zip(block.columns, scores, strict=True) for entry in row
    )
    rank, conditions, forms = len(block.basis), [], dict[tuple[tuple[int, fmpz], ...], list[int]]()
    for place, j in enumerate(block.columns):
        form = [(i, x) for i, x in zip(block.basis, numerators[place * rank : (place + 1) * rank], strict=True) if x]
        side = block.signs[j] if j in support else -block.signs[j]
        if any(side and not side * x * block.signs[i] > 0 for i, x in form):  # Else the basis's own signs imply it.
            conditions.append([(i, side * x) for i, x in form])
        if j in support:
            forms.setdefault(tuple(form), []).append(j)
    return _Support(conditions, sorted(support), list(forms.items()), denominator)


def _spread(segment: Segment, supports: Sequence[_Support]) -> Line:
    line = segment.line
    if not supports:
        return line
    common = fmpz(1)
    for support in supports:
        common = common.lcm(support.denominator)
    moving = {j for block in segment.blocks for j in block.basis}
    a, b = ({j: x * common for j, x in side.items() if j not in moving} for side in (line.a, line.b))
    for support in supports:
        factor = common // support.denominator
        for form, columns in support.forms:
            first, second = line.through(form)
            first, second = first * factor, second * factor
            for j in columns:
                a[j], b[j] = first, second
    return Line(a, b, line.denominator * common)
