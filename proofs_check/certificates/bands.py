"""That piecewise linear curves are the exact bounds along a path, and what follows for intervals of lambda."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Any

from proofs_check.certificates import words
from proofs_check.certificates.errors import require
from proofs_check.certificates.model import ZERO
from proofs_check.certificates.path import Path, between, is_straight, segment_of, tiles
from proofs_check.certificates.schema import Parsed
from proofs_check.certificates.structure import Structure, verdict

Interval = tuple[str, Fraction, Fraction | None, str]


class Curve:
    """Through its points, which run from the top down. With none it is infinite."""

    def __init__(self, path: Path, points: Sequence[tuple[Fraction, Fraction]] | None) -> None:
        self.points = points or []
        self.lams = [lam for lam, _ in self.points]
        spans = not points or (self.lams[0], self.lams[-1]) == (path.high, path.low)
        require(spans and all(a > b for a, b in pairwise(self.lams)), "curve", "a band must fall over the path's range")

    def at(self, lam: Fraction) -> Fraction | None:
        return between(lam, *(self.points[place] for place in segment_of(self.lams, lam))) if self.points else None

    def check(self, top: Fraction, bottom: Fraction, ends: Sequence[Fraction | None], what: str) -> None:
        holds = [self.at(top), self.at(bottom)] == ends and (not self.points or is_straight(self.lams, top, bottom))
        require(holds, "band", f"{what} is not the proven line")

    def zeros(self) -> list[Fraction]:
        """Where its sign may change."""
        pairs = pairwise(self.points)
        return [s + (t - s) * a / (a - b) for (s, a), (t, b) in pairs if (a > 0, a < 0) != (b > 0, b < 0)]


def check(path: Path, claims: Parsed, proof: Parsed) -> Iterator[str]:
    model = path.model
    bands = {j: (Curve(path, lower), Curve(path, upper)) for j, (lower, upper) in claims["bands"].items()}
    for top, bottom, structure, part in path.stretches(proof["bands"]):
        moving = bands.keys() & structure.block_of.keys()
        require(part["bounds"].keys() == moving, "coverage", "just the columns in blocks need proofs of bounds")
        first, second = path.at(top)[0], path.at(bottom)[0]
        for j, band in bands.items():
            for side, curve, legs in zip((1, -1), band, part["bounds"].get(j, (None, None)), strict=True):
                what = f"a band of {model.name(j)}"
                if legs is not None and j in moving:
                    _legs(path, structure, (top, bottom), j, side, curve, legs, what)
                else:
                    curve.check(top, bottom, [first.get(j, ZERO), second.get(j, ZERO)], what)
    yield f"At every positive lambda of the range, the bands are the exact bounds of: {words.names(model, bands)}."
    for j, claimed in claims.get("verdict_intervals", {}).items():
        runs = _verdicts(path, *bands[j]) if j in bands else None
        holds = runs == [(run["interval"], run["verdict"]) for run in claimed]
        require(holds, "verdict-intervals", f"those of {model.name(j)} do not follow from its bands")
        if len(bands) <= 40 or any(run["verdict"] == "dispensable" for run in claimed):
            told = [f"{run['verdict']} on {_shown(run['interval'])}" for run in claimed]
            yield f"{model.name(j)} is {words.several(told)}."
    if "unique_intervals" in claims:
        wide = [band for band in bands.values() if not band[0].points or band[0].points != band[1].points]
        cuts = [lam for band in wide for curve in band for lam in curve.lams]
        states = _runs(path, cuts, lambda lam: all(a.points and a.at(lam) == b.at(lam) for a, b in wide))
        holds = len(bands) == model.p and claims["unique_intervals"] == [run for run, unique in states if unique]
        require(holds, "unique-intervals", "they do not follow from the bands of all variables")
        yield f"The solution is unique exactly on: {words.several(list(map(_shown, claims['unique_intervals'])))}."


def _legs(
    path: Path,
    structure: Structure,
    stretch: tuple[Fraction, Fraction],
    j: int,
    side: int,
    curve: Curve,
    legs: Sequence[Parsed],
    what: str,
) -> None:
    """One dual vector bounds a whole leg, and mixtures of the two witnesses attain that bound."""
    block, (high, low) = structure.block_of[j], stretch
    first, second = path.at(high)[0], path.at(low)[0]
    for top, bottom, leg in tiles(high, low, legs):
        ends = []
        for place, lam in enumerate((top, bottom)):
            b = {i: between(lam, (high, first.get(i, ZERO)), (low, second.get(i, ZERO))) for i in block}
            shown = leg if "ray" in leg else {"point": leg["points"][place], "dual": leg["dual"]}
            least = structure.least({j: Fraction(side)}, shown, block, b, what)
            ends.append(None if least is None else side * least)
        curve.check(top, bottom, ends, what)


def _verdicts(path: Path, lower: Curve, upper: Curve) -> list[tuple[Interval, Any]]:
    return _runs(path, lower.zeros() + upper.zeros(), lambda lam: verdict(lower.at(lam), upper.at(lam)))


def _runs(path: Path, cuts: Iterable[Fraction], state: Callable[[Fraction], Any]) -> list[tuple[Interval, Any]]:
    """The longest intervals of one state, from the top down. The state is constant between cuts."""
    points = sorted({path.high, path.low, *cuts}, reverse=True)
    cells: list[tuple[Interval, Any]] = [(("(", path.high, None, ")"), state(path.high))] if path.endless else []
    for place, lam in enumerate(points):
        cells += [(("[", lam, lam, "]"), state(lam))] if lam else []
        cells += [(("(", after, lam, ")"), state((lam + after) / 2)) for after in points[place + 1 : place + 2]]
    runs = [(value, [cell for cell, _ in run]) for value, run in groupby(cells, key=lambda cell: cell[1])]
    return [((*run[-1][:2], *run[0][2:]), value) for value, run in runs]


def _shown(interval: Interval) -> str:
    return words.span(interval[1:3], interval[0] + interval[3])
