"""Change one thing at a time. Whatever the checker still accepts must still be true."""

import random
from contextlib import suppress
from fractions import Fraction

import pytest

import exactlasso as xl
from proofs_check import CertificateError, Rejected, verify
from tests.checker.forging import GONE, edited, places, stored
from tests.checker.truth import are_true
from tests.samples import planted

OPPOSITE = {"(": "[", "[": "(", ")": "]", "]": ")", "inf": "7", "-inf": "-7"}
VERDICTS = {"indispensable", "dispensable", "excluded", "undecided"}


def changes(value, draw):
    yield GONE
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield from (value + 1, value - 1)
    elif isinstance(value, dict):
        yield value | {str(draw.randrange(3)): draw.choice([*value.values(), "1"])}
    elif isinstance(value, list):
        yield from (value[::-1], value + value[-1:])
    elif value in VERDICTS:
        yield from sorted(VERDICTS - {value})
    elif value in OPPOSITE:
        yield OPPOSITE[value]
    elif value:
        with suppress(ValueError):
            x = Fraction(value)
            yield from map(str, (x + Fraction(1, 10**25), x - draw.randint(1, 3), -x, 0))


def accepted_mutants(certificate, parts):
    draw, count = random.Random(0), 0
    for part in parts:
        for place, value in places(certificate[part], f"{part}."):
            for change in changes(value, draw):
                mutant, count = edited(certificate, {place: change}), count + 1
                with suppress(CertificateError):
                    verify(mutant)
                    yield place, mutant
    assert count > 20


@pytest.mark.parametrize("name", ["solution", "pinned", "least-squares", "path"])
def test_no_change_to_a_stored_certificate_gets_a_false_claim_accepted(name):
    assert are_true(stored(name))
    for place, mutant in accepted_mutants(stored(name), ["claims", "proof"]):
        assert are_true(mutant), place


@pytest.mark.parametrize("seed", range(16))
def test_no_change_to_the_claims_or_the_data_of_a_random_problem_does(seed):
    sample = planted(seed, most=4)
    solution = sample.problem.solve(sample.lambdas[-1 if seed % 3 else 0])
    asked = {"active_sets": True, "without": [[0]], "ranges": [[1] * len(sample.X[0])]}
    certificate = sample.problem.path().certificate(bounds=True) if seed % 4 == 3 else solution.certificate(**asked)
    for place, mutant in accepted_mutants(certificate, ["claims", "problem"]):
        assert are_true(mutant), place


@pytest.mark.parametrize("name", ["logistic", "poisson", "undecided"])
def test_a_change_to_an_enclosed_claim_is_accepted_only_if_it_says_less(name):
    before = dict(places(stored(name)["claims"], "claims."))
    for place, mutant in accepted_mutants(stored(name), ["claims"]):
        for at, value in places(mutant["claims"], "claims."):
            if not isinstance(value, dict | list) and value not in (before[at], "undecided"):
                assert at.startswith(("claims.enclosures", "claims.intercept")), place
                assert (Fraction(value) > Fraction(before[at])) == at.endswith(".1"), place


def test_the_judge_of_truth_can_say_no():
    for name, edits in [
        ("solution", {"claims.bounds.0.1": "4"}),
        ("solution", {"claims.active_sets.blocks.0.sets.0": GONE}),
        ("path", {"claims.path.1": GONE}),
        ("path", {"claims.unique_intervals.0.0": "("}),
    ]:
        assert not are_true(edited(stored(name), edits))


def test_no_knot_can_be_dropped():
    certificate = edited(xl.instances.mairal_yu(3).path().certificate(), {"claims.least_norm": GONE, "proof": {}})
    for place in range(1, 13):
        with pytest.raises(Rejected, match="segment"):
            verify(edited(certificate, {f"claims.path.{place}": GONE}))


def test_a_path_may_not_skip_a_sign_change():
    """Both ends are solutions with the same active set, but a coefficient has changed its sign on the way."""
    problem = xl.instances.mairal_yu(2)
    lams = [knot.lam for knot in problem.path().knots]
    ends = [problem.solve((lams[k] + lams[k + 1]) / 2) for k in (1, 3)]
    assert [end.signs for end in ends] == [(1, 1), (-1, 1)]
    path = [{key: end.certificate()["claims"][key] for key in ("lambda", "coef")} for end in ends]
    with pytest.raises(Rejected, match="segment: signs change"):
        verify(edited(problem.path().certificate(), {"claims": {"path": path}, "proof": {}}))
