"""The form of a version 1 certificate."""

from collections.abc import Mapping
from fractions import Fraction
from math import lcm
from typing import Any

from proofs_check.certificates.parse import (
    Reader,
    anything,
    array,
    either,
    expect,
    indices,
    integer,
    keyed,
    not_negative,
    number,
    one_of,
    record,
    row,
    string,
    unless,
    vector,
)

Parsed = dict[str, Any]

_FLAG = one_of(True, False)
_SIGN = integer(-1, 1)
_MODULUS = integer(2, 10**18 - 1)
_VERDICTS = ("indispensable", "dispensable", "excluded")
_EXTENT = row(unless("-inf", number), unless("inf", number))
_INTERVAL = row(one_of("(", "["), number, unless("inf", number), one_of(")", "]"))
_ENCLOSURE = row(number, number)
_ENCLOSED_EXTENT = row(unless("-inf", _ENCLOSURE), unless("inf", _ENCLOSURE))


def read(certificate: Any) -> tuple[str, Parsed, Parsed, Parsed]:
    """The claim that tells the kind, the problem, the claims and the proof."""
    expect(type(certificate) is dict, "The certificate", "an object")
    one_of("exactlasso-certificate")(certificate.get("format"), "format")
    one_of(1)(certificate.get("version"), "version")
    record(dict.fromkeys(("format", "version", "problem", "claims", "proof"), anything))(certificate, "The certificate")
    problem, claims = _problem(certificate["problem"]), certificate["claims"]
    expect(type(claims) is dict and claims, "claims", "an object that is not empty")
    kind = next((key for key in ("path", "enclosures", "no_solution") if key in claims), "coef")
    expect(
        kind in ("enclosures", "no_solution") or problem["loss"] == "squared",
        "problem.loss",
        '"squared" for exact claims',
    )
    forms = {"coef": _point, "path": _path, "enclosures": _general, "no_solution": _no_solution}
    return kind, problem, *forms[kind](len(problem["names"]), claims, certificate["proof"])


def _problem(value: Any) -> Parsed:
    shape = record({"names": array(string, least=1), "y": array(number, least=1)})
    expect(type(value) is dict, "problem", "an object")
    sizes = shape({key: value[key] for key in ("names", "y") if key in value}, "problem")
    n, p = len(sizes["y"]), len(sizes["names"])
    expect(len(set(sizes["names"])) == p, "problem.names", "all different")

    def column(cells: Any, place: str) -> tuple[list[int], list[int], int]:
        """The rows of the non-zeros, their numerators, and one denominator. Each distinct word is read once."""
        if type(cells) is dict:
            cells = keyed(n, string)(cells, place)
        else:
            expect(type(cells) is list and len(cells) == n and set(map(type, cells)) == {str}, place, f"{n} strings")
            cells = dict(enumerate(cells))
        values: dict[str, Fraction] = {word: number(word, f"each entry of {place}") for word in set(cells.values())}
        denominator = lcm(*(x.denominator for x in values.values()))
        tops = {word: x.numerator * (denominator // x.denominator) for word, x in values.items()}
        rows = [i for i, word in cells.items() if tops[word]]
        return rows, [tops[cells[i]] for i in rows], denominator

    rest = record(
        {
            "names": anything,
            "y": anything,
            "columns": array(column, p),
            "loss": one_of("squared", "logistic", "poisson"),
            "convention": one_of("paper", "sklearn", "glmnet", "lars"),
            "intercept": _FLAG,
            "positive": _FLAG,
            "standardize": _FLAG,
            "ridge": not_negative,
            "penalty_weights": unless(None, array(not_negative, p)),
            "sample_weights": unless(None, array(not_negative, n)),
            "roots": unless(None, array(not_negative, p)),
            "response_root": unless(None, not_negative),
        }
    )
    problem: Parsed = rest(value, "problem") | sizes
    expect(any(problem["sample_weights"] or [1]), "problem.sample_weights", "positive somewhere")
    expect(problem["convention"] != "glmnet" or any(problem["penalty_weights"] or [1]), "a penalty weight", "positive")
    expect((problem["roots"] is not None) == problem["standardize"], "problem.roots", "given just when standardising")
    scaled = problem["convention"] == "glmnet" and problem["loss"] == "squared" and problem["ridge"] > 0
    expect(bool(problem["response_root"]) == scaled, "problem.response_root", "given just for glmnet's elastic net")
    return problem


def _structure(p: int) -> Reader:
    return record({"blocks": array(indices(p, least=1)), "relations": keyed(p, vector(p)), "modulus": _MODULUS})


def _extremes(p: int) -> Reader:
    one = either("ray", record({"ray": vector(p)}), record({"point": vector(p), "dual": vector(p)}))
    return row(one, one)


def _faces(p: int) -> tuple[Reader, Reader]:
    block = record({"groups": array(indices(p, least=1), least=1), "sets": array(indices(p), least=1)})
    duals = array(vector(p))
    return (
        record({"always": indices(p), "blocks": array(block), "count": number}),
        array(record({"points": array(vector(p)), "top": duals, "steps": array(keyed(p, duals))})),
    )


def _needed(claims: Parsed, proofs: Mapping[str, Reader]) -> dict[str, Reader]:
    """A proof stands exactly when its claim does."""
    return {key: reader for key, reader in proofs.items() if key in claims}


def _rests_on(claims: Parsed, base: str, *keys: str) -> None:
    for key in keys:
        expect(key not in claims or base in claims, f"claims.{key}", f"accompanied by claims.{base}")


def _point(p: int, value: Any, proof: Any) -> tuple[Parsed, Parsed]:
    faces, face_proofs = _faces(p)
    claims = record(
        {"lambda": not_negative, "coef": vector(p), "intercept": number, "signs": keyed(p, _SIGN)},
        {
            "least_norm": one_of(True),
            "bounds": keyed(p, _EXTENT),
            "intercept_bounds": _EXTENT,
            "verdicts": array(one_of(*_VERDICTS), p),
            "unique": _FLAG,
            "dimension": integer(0, p),
            "drops": array(record({"variables": indices(p), "possible": _FLAG}), least=1),
            "ranges": array(record({"c": vector(p), "range": _EXTENT}), least=1),
            "not_solutions": array(vector(p), least=1),
            "active_sets": faces,
        },
    )(value, "claims")
    _rests_on(claims, "bounds", "verdicts", "unique", "dimension")
    drop = either("point", record({"point": vector(p)}), record({"farkas": vector(p)}))
    proofs = {
        "least_norm": vector(p),
        "bounds": keyed(p, _extremes(p)),
        "intercept_bounds": _extremes(p),
        "drops": array(drop, len(claims.get("drops", ()))),
        "ranges": array(_extremes(p), len(claims.get("ranges", ()))),
        "active_sets": face_proofs,
    }
    return claims, record({"structure": _structure(p), **_needed(claims, proofs)})(proof, "proof")


def _path(p: int, value: Any, proof: Any) -> tuple[Parsed, Parsed]:
    curve = unless(None, array(row(number, number), least=1))
    claims = record(
        {"path": array(record({"lambda": not_negative, "coef": vector(p)}), least=1)},
        {
            "least_norm": one_of(True),
            "bands": keyed(p, row(curve, curve), least=1),
            "verdict_intervals": keyed(
                p, array(record({"interval": _INTERVAL, "verdict": one_of(*_VERDICTS)})), least=1
            ),
            "unique_intervals": array(_INTERVAL),
        },
    )(value, "claims")
    _rests_on(claims, "bands", "verdict_intervals", "unique_intervals")
    finite = record({"low": number, "dual": vector(p), "points": row(vector(p), vector(p))})
    legs = array(either("ray", record({"low": number, "ray": vector(p)}), finite), least=1)
    stretch = {"low": number, "structure": _structure(p)}
    proofs = {
        "least_norm": array(record({**stretch, "duals": row(vector(p), vector(p))}), least=1),
        "bands": array(record({**stretch, "bounds": keyed(p, row(legs, legs))}), least=1),
    }
    return claims, record(_needed(claims, proofs))(proof, "proof")


def _general(p: int, value: Any, proof: Any) -> tuple[Parsed, Parsed]:
    faces, face_proofs = _faces(p)
    claims = record(
        {
            "lambda": not_negative,
            "enclosures": keyed(p, record({"coef": _ENCLOSURE, "bounds": _ENCLOSED_EXTENT})),
            "intercept": _ENCLOSURE,
            "signs": keyed(p, unless(None, _SIGN)),
            "verdicts": array(one_of(*_VERDICTS, "undecided"), p),
        },
        {"unique": _FLAG, "dimension": integer(0, p), "active_sets": faces},
    )(value, "claims")
    expect(claims["lambda"] > 0, "claims.lambda", "positive")
    idle = record({"constant": number, "relation": vector(p)})
    required = {
        "centre": record({"coef": vector(p), "intercept": number, "signs": keyed(p, _SIGN)}),
        "structure": _structure(p),
        "least_norm": vector(p),
        "bounds": keyed(p, _extremes(p)),
        "frame": array(array(number)),
        "radius": not_negative,
        "bits": integer(1, 2**15),
        "idle": keyed(p, idle),
        "pinned": unless(None, record({"structure": _structure(p), "dual": vector(p)})),
        "zeros": keyed(p, record({"point": vector(p), "basis": indices(p), "modulus": _MODULUS})),
    }
    return claims, record(required | _needed(claims, {"active_sets": face_proofs}))(proof, "proof")


def _no_solution(p: int, value: Any, proof: Any) -> tuple[Parsed, Parsed]:
    claims = record({"lambda": not_negative, "no_solution": one_of(True)})(value, "claims")
    return claims, record({"ray": vector(p)})(proof, "proof")
