"""Another solver's coefficients, from a file."""

import json
from collections.abc import Sequence
from typing import Any

from exactlasso.data.layout import looks_numeric
from exactlasso.data.scalars import shown
from exactlasso.data.sources import contents, load_beside
from exactlasso.data.spelling import decimal_mark, respelled
from exactlasso.errors import InputError

_INTERCEPT = ("(Intercept)", "(intercept)", "Intercept", "intercept", "const")


def read_coefficients(path: str, names: Sequence[str]) -> tuple[Any, Any]:
    """The coefficients, as a list or by name, and the intercept or None.

    A file has one column or row of numbers, or names beside or above them; JSON has a list or an object.
    """
    if path.lower().endswith(".json"):
        try:
            found = json.loads(contents(path)[0], parse_float=str, parse_int=str, object_pairs_hook=_unique)
        except (json.JSONDecodeError, UnicodeError, RecursionError) as fault:
            raise InputError(f"{path} is not JSON: {fault}") from None
    else:
        found = _from_table(path, names)
    if not isinstance(found, dict):
        return found, None
    return found, next((found.pop(key) for key in _INTERCEPT if key in found and key not in names), None)


def _from_table(path: str, names: Sequence[str]) -> Any:
    table = load_beside(path, {"row_names": False})
    columns = [list(part.filled() if hasattr(part, "filled") else part) for part in table.columns]
    words, rows = [[str(cell).strip() for cell in part] for part in columns], len(table.lines)
    numeric = [j for j, part in enumerate(words) if any(looks_numeric(word) or word == "." for word in part)]
    mark = decimal_mark(table, {str(j + 1): columns[j] for j in numeric}, None)

    def numbers(cells: list[Any]) -> list[Any]:
        """R prints zero as a dot."""
        return list(respelled(["0" if str(cell).strip() == "." else cell for cell in cells], mark))

    labels = max(range(len(words)), key=lambda j: (len(set(words[j]) & set(names)), j not in numeric))
    values = [j for j in numeric if j != labels]
    if len(values) == 1 and (labels not in numeric or (rows > 1 and set(words[labels]) <= {*names, *_INTERCEPT})):
        return _unique(list(zip(words[labels], numbers(columns[values[0]]), strict=True)))
    if len(columns) == 2 and rows > 1 and words[0] in [list(map(str, range(first, first + rows))) for first in (0, 1)]:
        return numbers(columns[1])  # After pandas' or R's row numbers.
    if len(columns) == 1 and not (table.names and table.names[0] in names):
        return numbers(columns[0])
    if rows > 1:
        raise InputError(
            f"{path} must hold one column of numbers, perhaps beside names, but is {rows} x {len(columns)}"
        )
    row = numbers([part[0] for part in columns])
    return row if table.names is None else _unique(list(zip(table.names, row, strict=True)))


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise InputError(f"the coefficient of {shown(name)} is given twice")
        found[name] = value
    return found
