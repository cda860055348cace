from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Lasso
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder
from sklearn.utils.estimator_checks import check_estimator

from benchmarks.workloads import free_markers
from exactlasso.estimator import ExactLasso


@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_own_checks_pass():
    results = check_estimator(ExactLasso(), on_fail=None)
    assert [(x["check_name"], x["exception"]) for x in results if x["status"] == "failed"] == []
    assert sum(x["status"] == "passed" for x in results) > 40


def test_it_agrees_with_lasso_where_the_solution_is_unique():
    X, y = free_markers(40, 10)
    ours, theirs = ExactLasso(30).fit(X, y), Lasso(30, tol=1e-14, max_iter=10**6).fit(X, y)
    assert ours.coef_ == pytest.approx(theirs.coef_)
    assert ours.predict(X) == pytest.approx(theirs.predict(X))


def test_it_works_in_a_pipeline_and_a_search():
    X, y = pd.DataFrame({"level": list("abab" * 3)}), [1, 5, 2, 6] * 3
    search = GridSearchCV(make_pipeline(OneHotEncoder(), ExactLasso()), {"exactlasso__alpha": [0.1, 10]}, cv=3)
    model = search.fit(X, y).best_estimator_[-1]
    assert (model.alpha, list(model.verdicts_)) == (0.1, ["dispensable", "dispensable"])


def test_ranges_are_rounded_outward():
    model = ExactLasso("1/3", fit_intercept=False).fit([[1, 1]], [1])
    for low, high in (model.bounds_[0], model.predict_range([[1, 0]])[0]):
        assert low == 0
        assert Fraction(np.nextafter(high, 0)) < Fraction(2, 3) < Fraction(high)
    assert model.predict_range([[3, 3]]).tolist() == [[2, 2]]
