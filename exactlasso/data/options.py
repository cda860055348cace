"""The arguments of a problem, checked and made exact."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any, TypedDict
from unicodedata import normalize

from flint import fmpq

from exactlasso.data.arrays import matrix, vector
from exactlasso.data.scalars import number, shown
from exactlasso.errors import InputError
from exactlasso.exact.matrix import Column
from exactlasso.exact.rationals import ONE, ZERO, Sparse, sparse
from exactlasso.model.model import CONVENTIONS, Model


class Options(TypedDict, total=False):
    """The keywords of `Problem` and `GeneralProblem`."""

    names: Sequence[str] | None
    intercept: bool | None
    ridge: Any
    penalty_weights: Any
    sample_weights: Any
    positive: bool
    standardize: bool | None
    convention: str
    floats: str


def model_of(X: Any, y: Any, options: Options) -> Model:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise InputError(f"unknown option {shown(min(unknown))}; the options are {', '.join(Options.__annotations__)}")
    floats = choice("floats", options.get("floats", "decimal"), ("decimal", "binary"))
    convention = choice("convention", options.get("convention", "paper"), CONVENTIONS)
    values, own_names = matrix(X, floats)
    n, p = values.shape
    names = _names(own_names if options.get("names") is None else options["names"], p)
    intercept, standardize = CONVENTIONS[convention]
    model = Model(
        values,
        vector(y, "y", n, "rows in X", floats),
        names,
        _flag("intercept", options.get("intercept"), intercept),
        number(options.get("ridge", 0), "ridge", floats, negative=False),
        None,
        None,
        _flag("positive", options.get("positive"), False),
        _flag("standardize", options.get("standardize"), standardize),
        convention,
    )
    if (given := options.get("penalty_weights")) is not None:
        weights = _weights(by_name(given, names, "penalty_weights", ONE), "penalty_weights", p, "columns in X", floats)
        if convention == "glmnet" and not weights.values.any():
            raise InputError("penalty_weights are all zero, so glmnet's convention cannot rescale them")
        model = replace(model, penalty_weights=weights.entries())
    if (given := options.get("sample_weights")) is not None:
        weights = _weights(given, "sample_weights", n, "rows in X", floats)
        if not weights.values.any():
            raise InputError("sample_weights are all zero, so there are no data")
        model = replace(model, sample_weights=weights)
    return model


def choice(what: str, value: object, allowed: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{what} must be one of {', '.join(allowed)}; not {shown(value)}")
    return value


def index(variable: object, names: Sequence[str]) -> int:
    """A variable by its name, or by its index from 0."""
    if isinstance(variable, Integral) and not isinstance(variable, bool):
        if not 0 <= int(variable) < len(names):
            raise InputError(f"there is no variable {variable}: indices run from 0 to {len(names) - 1}")
        return int(variable)
    if not isinstance(variable, str) or variable not in names:
        alike = [j for j, name in enumerate(names) if normalize("NFC", name) == normalize("NFC", str(variable))]
        if isinstance(variable, str) and len(alike) == 1:  # An accent can be typed in two ways.
            return alike[0]
        from difflib import get_close_matches

        close = get_close_matches(str(variable), names[:5000], 3) or names[:8]
        raise InputError(
            f"there is no column {shown(variable)}; there are, for example, {', '.join(map(shown, close))}"
        )
    return names.index(variable)


def indices(variables: Any, names: Sequence[str]) -> list[int]:
    """One variable or several."""
    several = isinstance(variables, Iterable) and not isinstance(variables, str)
    return sorted({index(variable, names) for variable in (variables if several else [variables])})


def by_name(values: Any, names: Sequence[str], what: str, default: fmpq) -> Any:
    """A mapping from variables, or a pandas Series labelled with their names, as a list. Anything else as it is."""
    labels = getattr(values, "index", None)
    if hasattr(labels, "is_unique") and len(values) and all(isinstance(label, str) for label in values.index):
        values = dict(values.items())
    if not isinstance(values, Mapping):
        return values
    places = {name: j for j, name in enumerate(names)}
    listed = [default] * len(names)
    for variable, value in values.items():
        try:
            listed[places[variable] if variable in places else index(variable, names)] = value
        except InputError as fault:
            raise InputError(f"{what}: {fault}") from None
    return listed


def coefficients(values: Any, names: Sequence[str], what: str, floats: str) -> Sparse:
    """One number for each variable, as a sequence or by name."""
    entries = vector(by_name(values, names, what, ZERO), what, len(names), "variables", floats, names).entries()
    return sparse(enumerate(entries))


def _flag(what: str, value: object, default: bool) -> bool:
    if value not in (None, True, False):
        raise InputError(f"{what} must be True or False, not {shown(value)}")
    return default if value is None else bool(value)


def _names(given: Iterable[object] | None, p: int) -> tuple[str, ...]:
    if given is None:
        return tuple(f"x{j + 1}" for j in range(p))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"names must be a sequence of strings, not {type(given).__name__}")
    names = tuple(str(name) for name in given)
    if len(names) != p:
        raise InputError(f"names has {len(names)} entries, but there are {p} columns in X")
    if len(set(names)) < p:
        raise InputError(f"two columns are named {shown(Counter(names).most_common(1)[0][0])}")
    return names


def _weights(given: Any, what: str, length: int, per: str, floats: str) -> Column:
    weights = vector(given, what, length, per, floats)
    if (weights.values < 0).any():
        raise InputError(f"{what} must not be negative, but entry {int((weights.values < 0).argmax())} is")
    return weights
