"""The Gram matrix of a `Matrix`, entry by entry on request: weighted, centred, with a diagonal added."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from exactlasso.exact.matrix import Matrix
from exactlasso.exact.whole import EXACT, Floats, Whole, height, inner, ints, listed, packed, rounded, times, whole

_FLOAT_RANGE = 2**300


@dataclass(frozen=True, eq=False)
class Gram:
    """G = pivot (X' diag(weights) X + diag(ridge)) - sums sums', in whole numbers.

    When `centred`, pivot is the sum of the weights and sums = X' weights. That is one fraction-free elimination step
    on a column of ones, so every k x k minor of G is a multiple of pivot^(k-1). Otherwise pivot = 1 and sums = 0.
    """

    X: Matrix
    weights: Whole
    centred: bool
    ridge: Whole

    @cached_property
    def pivot(self) -> int:
        return sum(listed(self.weights)) if self.centred else 1

    @cached_property
    def sums(self) -> Whole:
        return whole(self.X.against(self.weights)) if self.centred else np.zeros(self.X.shape[1])

    @cached_property
    def most_rank(self) -> int:
        """So many independent columns span all the others."""
        return self.X.shape[1] if self._ridged else int(np.count_nonzero(self.weights)) - self.centred

    def against(self, y: Whole) -> list[int]:
        """What the column of G would be for one more column y of X."""
        weighted = times(self.weights, y)
        products = self.X.against(weighted)
        if not self.centred:
            return products
        total = sum(listed(weighted))
        return [self.pivot * product - s * total for product, s in zip(products, listed(self.sums), strict=True)]

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> Whole:
        """G[rows, columns], exact."""
        if self._all is not None:
            return self._all[list(rows)][:, list(columns)]
        return self._computed(rows, columns)

    def float_block(self, rows: Sequence[int], columns: Sequence[int]) -> Floats:
        """G[rows, columns] in floats: exact when `_fits`, else rounded."""
        rows, columns = list(rows), list(columns)
        left = self.X.floats[:, rows]
        right = left if rows == columns else self.X.floats[:, columns]
        block = self._weighted(left).T @ right
        block = block.toarray() if self.X.is_sparse else block
        if self._ridged:
            block += np.equal.outer(rows, columns) * rounded(self.ridge[columns])
        if self.centred:
            block = float(self.pivot) * block - np.outer(self._float_sums[rows], self._float_sums[columns])
        return np.asarray(block)

    def float_times(self, columns: Sequence[int], vectors: Floats) -> Floats:
        """`vectors @ G[columns, :]` in floats, for a stack of row vectors, without the ridge.

        Entry j is off by at most (n + k + 8) 2^-52 times `sizes[j] * (|vector| @ sizes[columns])`.
        """
        columns = list(columns)
        product = self._weighted(self.X.floats[:, columns] @ vectors.T).T @ self.X.floats
        if self.centred:
            product = float(self.pivot) * product - np.outer(vectors @ self._float_sums[columns], self._float_sums)
        return np.asarray(product)

    @cached_property
    def sizes(self) -> Floats:
        """By Cauchy-Schwarz, the sizes of the terms of G[i, j], but for the ridge, sum to at most sizes[i] sizes[j]."""
        return np.sqrt(2 * float(self.pivot) * self.X.float_squares(self._float_weights))

    @cached_property
    def in_float_range(self) -> bool:
        return self._largest < _FLOAT_RANGE

    @cached_property
    def _largest(self) -> int:
        total = sum(listed(self.weights))
        return 2 * self.pivot * (total * max(self.X.height, 1) ** 2 + height(self.ridge))

    @cached_property
    def _fits(self) -> bool:
        return self._largest < EXACT

    @cached_property
    def _all(self) -> Whole | None:
        """The whole of G, kept only when it is small beside X."""
        n, p = self.X.shape
        return self._computed(range(p), range(p)) if p <= min(max(n, 16), 128) else None

    @cached_property
    def _ridged(self) -> bool:
        return bool(self.ridge.any())

    @cached_property
    def _unweighted(self) -> bool:
        return bool((self.weights == 1).all())

    @cached_property
    def _float_weights(self) -> Floats:
        return rounded(self.weights)

    @cached_property
    def _float_sums(self) -> Floats:
        return rounded(self.sums)

    def _weighted(self, part: Any) -> Any:
        return part if self._unweighted else part * self._float_weights[:, None]

    def _computed(self, rows: Sequence[int], columns: Sequence[int]) -> Whole:
        if self._fits:
            return self.float_block(rows, columns)
        rows, columns = list(rows), list(columns)
        left = self.X.take(rows)
        right = left if rows == columns else self.X.take(columns)
        block = ints(inner(left if self._unweighted else times(left, self.weights[:, None]), right))
        if self._ridged:
            block = block + np.equal.outer(rows, columns) * ints(self.ridge[columns])
        return packed(self.pivot * block - np.outer(ints(self.sums[rows]), ints(self.sums[columns])))
