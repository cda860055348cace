"""Whether the claims of a certificate for squared loss are true, by brute force."""

import math
from fractions import Fraction
from itertools import chain, combinations, pairwise, product

from tests.oracle import Oracle


def number(word):
    return float(word) if "inf" in word else Fraction(word)


def oracle_of(problem, lam):
    n = len(problem["y"])
    columns = [dense(column, n) if isinstance(column, dict) else column for column in problem["columns"]]
    keys = ("intercept", "positive", "ridge", "penalty_weights", "sample_weights")
    return Oracle(list(zip(*columns, strict=True)), problem["y"], lam, **{key: problem[key] for key in keys})


def dense(vector, length):
    return tuple(Fraction(vector.get(str(j), 0)) for j in range(length))


def are_true(certificate):
    problem, claims = certificate["problem"], certificate["claims"]
    return _path(problem, claims) if "path" in claims else _point(oracle_of(problem, claims["lambda"]), claims)


def _point(oracle, claims):
    p, b = oracle.p, dense(claims["coef"], oracle.p)
    tests = {
        "lambda": lambda _: True,
        "coef": lambda _: oracle.is_solution(b),
        "intercept": lambda claim: Fraction(claim) == oracle.intercept(b),
        "signs": lambda claim: dense(claim, p) == oracle.signs,
        "least_norm": lambda _: b == oracle.least_norm,
        "bounds": lambda claim: oracle.bounds == tuple(tuple(map(number, claim.get(str(j), "00"))) for j in range(p)),
        "intercept_bounds": lambda claim: (
            tuple(number(end) - oracle.y_mean for end in claim) == oracle.range_of([-x for x in oracle.means])
        ),
        "verdicts": lambda claim: tuple(claim) == oracle.verdicts,
        "unique": lambda claim: claim == (not oracle.dimension),
        "dimension": lambda claim: claim == oracle.dimension,
        "drops": lambda claim: all(
            drop["possible"] == any(map(set(drop["variables"]).isdisjoint, oracle.active_sets)) for drop in claim
        ),
        "ranges": lambda claim: all(tuple(map(number, x["range"])) == oracle.range_of(dense(x["c"], p)) for x in claim),
        "not_solutions": lambda claim: not any(oracle.is_solution(dense(other, p)) for other in claim),
        "active_sets": lambda claim: (
            expanded(claim) == oracle.active_sets and Fraction(claim["count"]) == len(oracle.active_sets)
        ),
    }
    return all(tests[key](claim) for key, claim in claims.items())


def expanded(claim):
    """The active sets that a product form stands for."""

    def parts(group):
        return [part for size in range(len(group)) for part in combinations(group, size + 1)]

    factors = [
        [
            tuple(chain(*picks))
            for members in block["sets"]
            for picks in product(*(parts(block["groups"][g]) for g in members))
        ]
        for block in claim["blocks"]
    ]
    return sorted(tuple(sorted(chain(claim["always"], *picks))) for picks in product(*factors))


def _at(points, lam):
    (s, a), (t, b) = next((pair for pair in pairwise(points) if pair[0][0] >= lam >= pair[1][0]), points[:1] * 2)
    return a if s == t else b + (a - b) * (lam - t) / (s - t)


def _holds(interval, lam):
    low, high = map(number, interval[1:3])
    return low < lam < high or (lam, interval[0]) == (low, "[") or (lam, interval[3]) == (high, "]")


def _path(problem, claims):
    """At every lambda that the claims name, and between each two."""
    p = len(problem["names"])
    knots = [(Fraction(knot["lambda"]), dense(knot["coef"], p)) for knot in claims["path"]]
    bands = {
        int(j): [curve and [tuple(map(Fraction, point)) for point in curve] for curve in band]
        for j, band in claims.get("bands", {}).items()
    }
    lams = {lam for lam, _ in chain(knots, *(curve or () for band in bands.values() for curve in band))}
    lams = sorted(lams | {(2 * a + b) / 3 for a, b in pairwise(sorted(lams))})
    for lam in filter(None, lams):
        oracle = oracle_of(problem, lam)
        b = tuple(_at([(t, coef[j]) for t, coef in knots], lam) for j in range(p))
        checks = [b == oracle.least_norm if "least_norm" in claims else oracle.is_solution(b)]
        for j, (lower, upper) in bands.items():
            checks.append(
                oracle.bounds[j] == (_at(lower, lam) if lower else -math.inf, _at(upper, lam) if upper else math.inf)
            )
        for j, runs in claims.get("verdict_intervals", {}).items():
            checks.append([run["verdict"] for run in runs if _holds(run["interval"], lam)] == [oracle.verdicts[int(j)]])
        if "unique_intervals" in claims:
            checks.append(sum(_holds(span, lam) for span in claims["unique_intervals"]) == (not oracle.dimension))
        if not all(checks):
            return False
    return True
