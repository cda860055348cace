"""From a certificate to what it proves."""

import hashlib
import json
import os
from collections.abc import Iterator
from typing import Any

from proofs_check.certificates import bands, general, losses, parse, path, point, schema
from proofs_check.certificates.model import Model


class Proven(dict[str, Any]):
    """The certificate's claims, all proven. `statements` has them in words; `digest` identifies the problem."""

    digest: str
    statements: list[str]


def verify(certificate: Any) -> Proven:
    """Check a certificate, given as a dict or as a file's path. Raises `Malformed` or `Rejected`."""
    if isinstance(certificate, str | os.PathLike):
        certificate = parse.load(certificate)
    kind, problem, claims, proof = schema.read(certificate)
    model = Model(problem)
    proven = Proven(certificate["claims"])
    proven.statements = [*_described(model, problem), *_checked(kind, model, claims, proof)]
    written = json.dumps(certificate["problem"], sort_keys=True, separators=(",", ":"))
    proven.digest = hashlib.sha256(written.encode()).hexdigest()
    return proven


def _checked(kind: str, model: Model, claims: schema.Parsed, proof: schema.Parsed) -> Iterator[str]:
    if kind != "path":
        checks = {"coef": point.check, "enclosures": general.check, "no_solution": losses.check_no_solution}
        yield from checks[kind](model, claims, proof)
        return
    route = path.Path(model, claims["path"])
    yield from path.check(route, claims, proof)
    if "bands" in claims:
        yield from bands.check(route, claims, proof)


def _described(model: Model, problem: schema.Parsed) -> Iterator[str]:
    options = [
        key
        for key in ("intercept", "positive", "standardize", "ridge", "penalty_weights", "sample_weights")
        if problem[key]
    ]
    shape = f"{model.n} rows, {model.p} variables, convention {problem['convention']}"
    yield f"Problem: {shape}; options: {', '.join(options) or 'none'}."
    if model.rounded:
        yield "The claims hold for the scales in the certificate, which are square roots rounded past the 38th digit."
