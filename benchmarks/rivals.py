"""What people use in place of exactlasso."""

from fractions import Fraction

import numpy as np
from flint import fmpz_mat


def float_bounds(X, y, share):
    """celer, then two HiGHS programs for each tied column, on the sparse reduced echelon form of the tied columns."""
    from celer import Lasso
    from scipy.linalg import qr, solve_triangular
    from scipy.optimize import linprog
    from scipy.sparse import csc_array

    X, y = np.asfortranarray(X, float), y.astype(float)
    lam = share * abs(y @ X).max()
    b = Lasso(alpha=lam / len(y), tol=1e-12, fit_intercept=False).fit(X, y).coef_
    correlations = (y - X @ b) @ X
    tied = np.flatnonzero(abs(correlations) > lam * (1 - 1e-7))
    signs = np.sign(correlations[tied])
    R, order = qr(X[:, tied] * signs, mode="r", pivoting=True)
    rank = int((abs(R.diagonal()) > 1e-9 * abs(R[0, 0])).sum())
    A = solve_triangular(R[:rank, :rank], R[:rank])[:, np.argsort(order)]
    A = csc_array(np.where(abs(A) > 1e-9, A, 0))
    fit, bounds = A @ abs(b[tied]), np.zeros((X.shape[1], 2))
    for j, side, cost in zip(tied, signs, np.eye(len(tied)), strict=True):
        bounds[j] = sorted(side * way * linprog(way * cost, A_eq=A, b_eq=fit, method="highs").fun for way in (1, -1))
    return bounds


def cddlib_programs(X, solution):
    """A function that gives one tied column's bounds, by two exact programs of pycddlib 2 on the echelon form."""
    import cdd

    tied = solution.equicorrelation
    top, bottom, rank = fmpz_mat([[int(row[j]) * solution.signs[j] for j in tied] for row in X]).rref()
    A = [[Fraction(int(x), int(bottom)) for x in row] for row in top.tolist()[:rank]]
    equations = [[-sum(a * abs(solution.coef[j]) for a, j in zip(row, tied, strict=True)), *row] for row in A]
    units = {j: [0, *(int(i == j) for i in tied)] for j in tied}

    def bound(j, kind):
        matrix = cdd.Matrix(list(units.values()), number_type="fraction")
        matrix.extend(equations, linear=True)
        matrix.obj_type, matrix.obj_func = kind, units[j]
        program = cdd.LinProg(matrix)
        program.solve()
        return solution.signs[j] * program.obj_value

    return lambda j: tuple(sorted(bound(j, kind) for kind in (cdd.LPObjType.MIN, cdd.LPObjType.MAX)))


def lars_path(X, y):
    """The knots and their coefficients, on the paper's scale."""
    from sklearn import linear_model

    alphas, _, coefs = linear_model.lars_path(X.astype(float), y.astype(float), method="lasso", max_iter=10_000)
    return alphas * len(y), coefs.T
