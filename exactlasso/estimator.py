"""The exact lasso as a scikit-learn estimator. It needs the extra "sklearn"."""

from typing import Any, Self

import numpy as np

from exactlasso.exact.rationals import Bound, approximate
from exactlasso.exact.whole import Floats
from exactlasso.problem import Problem

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ModuleNotFoundError as fault:
    raise ModuleNotFoundError("ExactLasso needs scikit-learn: install exactlasso's extra 'sklearn'") from fault


class ExactLasso(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Minimise `|y - b0 - X b|^2 / (2 n) + alpha |b|_1`, like `Lasso`, and take the solution of least norm.

    `coef_` and `intercept_` are the exact values rounded to floats. `bounds_` has each coefficient's range over all
    solutions, rounded outward; `verdicts_` has the verdicts; `solution_` is the exact `Solution`.
    """

    def __init__(
        self,
        alpha: Any = 1.0,
        *,
        fit_intercept: bool = True,
        positive: bool = False,
        standardize: bool = False,
        penalty_weights: Any = None,
    ) -> None:
        self.alpha = alpha
        self.fit_intercept = fit_intercept
        self.positive = positive
        self.standardize = standardize
        self.penalty_weights = penalty_weights

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        X, y = validate_data(self, X, y, accept_sparse="csc", y_numeric=True)
        if sample_weight is not None:
            sample_weight = np.full(len(y), sample_weight) if np.isscalar(sample_weight) else np.asarray(sample_weight)
        self.solution_ = Problem(
            X,
            y,
            names=getattr(self, "feature_names_in_", None),
            convention="sklearn",
            intercept=self.fit_intercept,
            positive=self.positive,
            standardize=self.standardize,
            penalty_weights=self.penalty_weights,
            sample_weights=sample_weight,
        ).solve(self.alpha)
        self.coef_ = np.array([approximate(value) for value in self.solution_.coef])
        self.intercept_ = approximate(self.solution_.intercept)
        self.bounds_ = np.array([_outward(*bounds) for bounds in self.solution_.bounds])
        self.verdicts_ = np.array(self.solution_.verdicts, object)
        return self

    def predict(self, X: Any) -> Floats:
        return np.asarray(self._checked(X) @ self.coef_ + self.intercept_)

    def predict_range(self, X: Any) -> Floats:
        """For each row, the least and the greatest prediction over all solutions, rounded outward."""
        X = self._checked(X)
        rows = X if isinstance(X, np.ndarray) else (X[[i]] for i in range(X.shape[0]))
        return np.array([_outward(*self.solution_.prediction_range(row)) for row in rows])

    def _checked(self, X: Any) -> Any:
        check_is_fitted(self)
        return validate_data(self, X, accept_sparse="csr", reset=False)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags


def _outward(lower: Bound, upper: Bound) -> tuple[float, float]:
    low, high = (end if isinstance(end, float) else approximate(end) for end in (lower, upper))
    return low if low <= lower else np.nextafter(low, -np.inf), high if high >= upper else np.nextafter(high, np.inf)
