"""Correlations that are rational although the fit is not.

Rows that agree on the basis have one fitted mean. If, summed over each such group of rows, a column is a combination
of the basis and the intercept, the means cancel from its correlation. A column in the span is the simplest case.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flint import fmpq, fmpq_mat

from exactlasso.errors import Undecided
from exactlasso.exact.matrix import Column
from exactlasso.exact.rationals import ZERO, Sparse, dot, rational
from exactlasso.exact.relations import echelon
from exactlasso.exact.whole import listed
from exactlasso.glm.losses import Loss
from exactlasso.glm.search import design
from exactlasso.lars import point
from exactlasso.lars.core import Signs
from exactlasso.model.reduction import Reduction


@dataclass(frozen=True)
class Idle:
    """A column's exact correlation, when the whole basis is tied, and the combination that shows it."""

    correlation: fmpq
    constant: fmpq
    relation: Sparse


def exact_correlations(
    reduction: Reduction, loss: Loss, lam: fmpq, basis: Signs, columns: Sequence[int]
) -> dict[int, Idle]:
    """Of those of `columns` for which the means cancel."""
    if not columns:
        return {}
    model, terms = reduction.model, reduction.terms
    plain = [i for i in basis if not terms.ridge[i]]
    labels = [-1] * model.intercept + plain + list(columns)
    rows, weights, y = design(reduction, plain + list(columns)).tolist(), terms.weights.entries(), model.y.entries()
    sums: defaultdict[object, list[fmpq]] = defaultdict(lambda: [ZERO] * len(labels))
    known = [ZERO] * len(labels)  # Each column against the rational part of the residual.
    for pattern, row, w, response in zip(listed(model.X.take(list(basis))), rows, weights, y, strict=True):
        part = ZERO if loss.mean_at_zero is None else response
        if loss.mean_at_zero is not None and not model.intercept and not any(pattern):
            part -= rational(loss.mean_at_zero)
        else:
            key = (*pattern, str(response) if loss.mean_at_zero is None else None)
            sums[key] = [total + w * x for total, x in zip(sums[key], row, strict=True)]
        known = [total + w * part * x for total, x in zip(known, row, strict=True)]
    relations = echelon(fmpq_mat(len(sums), len(labels), [x for line in sums.values() for x in line]), labels)[1]
    against = dict(zip(labels, known, strict=True))
    price = {i: lam * terms.penalty[i] * basis[i] for i in plain}
    return {
        j: Idle(against[j] - dot(t, against) + dot(t, price), t.get(-1, ZERO), {i: x for i, x in t.items() if i >= 0})
        for j in columns
        if (t := relations.get(j)) is not None and t.keys() <= {-1, *plain}
    }


def lambda_max(reduction: Reduction, loss: Loss) -> fmpq:
    """With an intercept alone every mean is that of y, and with nothing it is the mean at zero."""
    core, model, terms = reduction.core, reduction.model, reduction.terms
    if loss.mean_at_zero is None or not all(terms.penalty[j] for j in core.usable):
        raise Undecided(
            "lambda_max need not be rational with unpenalised variables or this loss; give lambda as a number"
        )
    shifted = Column.of([y - rational(loss.mean_at_zero) for y in model.y.entries()])
    return point.lambda_max(Reduction(replace(model, y=shifted), terms).core)
