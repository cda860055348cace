"""Numbers and lists for the statements of what was proven."""

from collections.abc import Iterable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction

from proofs_check.certificates.model import Model, Vector
from proofs_check.certificates.structure import Extent

_MOST = 40


def shown(value: Fraction) -> str:
    if max(abs(value.numerator), value.denominator) < 10**15:
        return str(value)
    return f"~{Context(10, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(value.numerator, value.denominator):g}"


def span(extent: Extent, ends: str = "[]") -> str:
    lower, upper = extent
    first, second = (
        "(-inf" if lower is None else ends[0] + shown(lower),
        "inf)" if upper is None else shown(upper) + ends[1],
    )
    return f"{first}, {second}"


def several(items: Sequence[str]) -> str:
    return (", ".join(items[:_MOST]) or "none") + f" and {len(items) - _MOST} more" * (len(items) > _MOST)


def names(model: Model, columns: Iterable[int]) -> str:
    return several([model.name(j) for j in columns])


def entries(model: Model, vector: Vector) -> str:
    return (
        several([f"{model.name(j)} = {shown(value)}" for j, value in sorted(vector.items())]) if vector else "all zero"
    )


def verdicts(model: Model, claimed: Sequence[str]) -> list[str]:
    kinds = [kind for kind in ("indispensable", "dispensable", "undecided") if kind in claimed]
    lines = [f"{kind.capitalize()}: {names(model, (j for j, v in enumerate(claimed) if v == kind))}." for kind in kinds]
    return [*lines, f"Excluded: {claimed.count('excluded')} of {len(claimed)} variables."]
