"""That a piecewise linear path is a solution, and the one of least norm, at every lambda of its range."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from proofs_check.certificates import words
from proofs_check.certificates.errors import require
from proofs_check.certificates.model import ZERO, Model, Signs, Vector
from proofs_check.certificates.schema import Parsed
from proofs_check.certificates.structure import Structure


def tiles(high: Fraction, low: Fraction, parts: Sequence[Parsed]) -> list[tuple[Fraction, Fraction, Parsed]]:
    """(top, bottom, part) for parts that must cover the range from the top down. A single point has one part."""
    cuts = [high, *(part["low"] for part in parts)]
    falling = all(a > b for a, b in pairwise(cuts)) or cuts == [low, low]
    require(falling and cuts[-1] == low, "tiling", "the parts of a proof must cover its range, from the top down")
    return list(zip(cuts, cuts[1:], parts, strict=False))


def between(lam: Fraction, first: tuple[Fraction, Fraction], second: tuple[Fraction, Fraction]) -> Fraction:
    (top, a), (bottom, b) = first, second
    return a if a == b or lam >= top else b if lam <= bottom else b + (a - b) * (lam - bottom) / (top - bottom)


def segment_of(lams: Sequence[Fraction], lam: Fraction) -> tuple[int, int]:
    """The places, in a falling list, of the nearest values at or above and at or below."""
    below = min(bisect_left(lams, True, key=lambda other: other <= lam), len(lams) - 1)
    return (below if lams[below] == lam or not below else below - 1), below


def is_straight(lams: Sequence[Fraction], top: Fraction, bottom: Fraction) -> bool:
    """No listed value lies strictly between."""
    return segment_of(lams, bottom)[1] - segment_of(lams, top)[0] <= 1


class Path:
    def __init__(self, model: Model, knots: Sequence[Parsed]) -> None:
        self.model, self.lams, self.coefs = model, [k["lambda"] for k in knots], [k["coef"] for k in knots]
        self.high, self.low = self.lams[0], self.lams[-1]
        self.endless = not any(model.penalty[j] for j in self.coefs[0])
        self._known: dict[Fraction, tuple[Vector, Signs]] = {}
        falling = self.high > 0 and all(a > b for a, b in pairwise(self.lams))
        require(falling, "knots-fall", "the knots must fall strictly, from a positive lambda")

    def at(self, lam: Fraction) -> tuple[Vector, Signs]:
        """The claimed solution, which must be one, and the tied columns."""
        if lam not in self._known:
            first, second = segment_of(self.lams, lam)
            b = self._mixed(lam, first, second)
            signs, _, fault = self.model.kkt(b, lam)
            require(fault is None, "kkt", f"at lambda = {words.shown(lam)}, {fault}")
            self._known[lam] = b, signs
        return self._known[lam]

    def tied(self, top: Fraction, bottom: Fraction) -> Signs:
        """The columns that are tied all the way between. The solutions at the two ends may use no others."""
        (first, above), (second, below) = self.at(top), self.at(bottom)
        signs = {j: side or below[j] for j, side in above.items() if j in below and side * below[j] >= 0}
        agree = all(j in signs and signs[j] * value >= 0 for b in (first, second) for j, value in b.items())
        require(agree, "segment", f"signs change between lambda = {words.shown(top)} and {words.shown(bottom)}")
        return signs

    def stretches(self, parts: Sequence[Parsed]) -> Iterator[tuple[Fraction, Fraction, Structure, Parsed]]:
        for top, bottom, part in tiles(self.high, self.low, parts):
            yield top, bottom, Structure(self.model, self.tied(top, bottom), part["structure"]), part

    def bends_at(self, place: int) -> bool:
        (top, lam, bottom), (a, b, c) = self.lams[place - 1 : place + 2], self.coefs[place - 1 : place + 2]
        return any(between(lam, (top, a.get(j, ZERO)), (bottom, c.get(j, ZERO))) != b.get(j, ZERO) for j in a | b | c)

    def _mixed(self, lam: Fraction, first: int, second: int) -> Vector:
        a, b, top, bottom = self.coefs[first], self.coefs[second], self.lams[first], self.lams[second]
        return {j: x for j in a | b if (x := between(lam, (top, a.get(j, ZERO)), (bottom, b.get(j, ZERO))))}


def check(path: Path, claims: Parsed, proof: Parsed) -> Iterator[str]:
    path.at(path.high)
    for top, bottom in pairwise(path.lams):
        path.tied(top, bottom)
    require(
        all(map(path.bends_at, range(1, len(path.lams) - 1))), "knots-bend", "at one knot the slope does not change"
    )
    reach = f"from {words.shown(path.high)} down to {words.shown(path.low)}"
    yield f"The path through the {len(path.lams)} knots is a solution for every lambda {reach}."
    if path.endless:
        yield "Its first knot is a solution for every greater lambda."
    if "least_norm" in claims:
        for top, bottom, structure, part in path.stretches(proof["least_norm"]):
            require(is_straight(path.lams, top, bottom), "straight", "a stretch passes over a knot")
            ends = path.at(top)[0], path.at(bottom)[0]
            for dual, b in zip(part["duals"], ends, strict=True):
                structure.check_least_norm(dual, b, ends[0] | ends[1])
        yield "At every positive lambda it is the solution of least norm."
