"""The algebra of a LARS step, in symbols."""

from typing import Any

import sympy

from proofs_check.paper.findings import Finding, computed

SCOPE = "An identity in sympy: 3 rows, two independent columns in E and one more, all entries symbolic."

_X = sympy.Matrix(3, 3, sympy.symbols("x:3:3"))
_Y = sympy.Matrix(sympy.symbols("y:3"))
_S = sympy.Matrix(sympy.symbols("s:3"))
_FIELD = sympy.QQ.frac_field(*_X, *_Y, *_S)


def _exact(matrix: Any) -> Any:
    return matrix.to_DM(_FIELD)


def _line(size: int) -> tuple[Any, Any, Any]:
    """X_E, c and d, for E the first columns."""
    A = _exact(_X[:, :size])
    adjugate, determinant = (A.transpose() * A).adj_det()
    inverse = adjugate * (1 / determinant)
    return A, inverse * A.transpose() * _exact(_Y), inverse * _exact(_S[:size, :])


def _entry(matrix: Any, row: int = 0) -> Any:
    return matrix[row, 0].element


def _joining_time(side: Any) -> Any:
    """X_i'(X_E c - y) / (X_i' X_E d + side). The column then joins with the sign -side."""
    (A, c, d), new = _line(2), _exact(_X[:, 2]).transpose()
    return _entry(new * (A * c - _exact(_Y))) / (_entry(new * A * d) + side)


def joining_time(error: int = 0) -> Finding:
    """Each check takes an `error` to add to its time, with which it must fail."""
    (A, c, d), side = _line(2), _FIELD(_S[2])
    t = _joining_time(-side) + error
    return computed(_entry(_exact(_X[:, 2]).transpose() * (_exact(_Y) - A * (c - d * t))) == side * t, SCOPE)


def insertion(error: int = 0) -> Finding:
    return computed(_agree_at(_joining_time(-_FIELD(_S[2])) + error), SCOPE)


def deletion(error: int = 0) -> Finding:
    """At the crossing time c_i / d_i."""
    _, c, d = _line(3)
    return computed(_agree_at(_entry(c, 2) / _entry(d, 2) + error), SCOPE)


def _agree_at(t: Any) -> bool:
    """The solution on three columns is that on two, with a zero after it."""
    small, large = (c - d * t for _, c, d in map(_line, (2, 3)))
    return bool([_entry(large, row) for row in range(3)] == [_entry(small), _entry(small, 1), 0])
