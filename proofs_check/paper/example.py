"""The paper's worked example, its remarks on dispensability, and the worst case."""

from fractions import Fraction

import exactlasso as xl
from proofs_check.paper.case import Case
from proofs_check.paper.findings import Finding, computed

TABLE_1 = (  # lower, LARS, upper
    ("-0.8928", "-0.8928", "-0.8928"),
    ("0.2455", "0.6201", "0.8687"),
    ("0", "0.3746", "0.6232"),
    ("0", "0.4973", "1.2465"),
)
_OURS = "The paper does not publish its X. Ours follows its recipe, with three column lengths chosen to match."


def table_1(problem: xl.Problem) -> Finding:
    solution, formula = problem.solve(1), xl.literal.paper_formula(problem, 1)
    rows = [(solution.bounds[j][0], formula[j], solution.bounds[j][1]) for j in solution.equicorrelation]
    same = [[round(x, 4) for x in row] for row in rows] == [list(map(Fraction, row)) for row in TABLE_1]
    scope = f"All 12 entries, to 4 decimals. {_OURS} The caption's p = 8 is p = 10 in the text."
    return computed(same and solution.signs[:4] == (-1, 1, 1, 1), scope, solution.certificate())


def dependence(problem: xl.Problem) -> Finding:
    solution, case = problem.solve(1), Case(problem, Fraction(1))
    holds = case.rank([1, 2, 3]) == case.rank([2, 3]) and solution.verdicts[1] == "indispensable"
    return computed(
        holds, f"Variable 2 is in the span of 3 and 4, and is indispensable. {_OURS}", solution.certificate()
    )


def pairwise(problem: xl.Problem) -> Finding:
    solution = problem.solve(1)
    holds = solution.verdicts[2:4] == ("dispensable", "dispensable") and solution.without([2, 3]) is None
    certificate = solution.certificate(without=[[2], [3], [2, 3]])
    return computed(holds, f"Variables 3 and 4 can each be zero, but not both. {_OURS}", certificate)


def worst_case(problems: list[xl.Problem]) -> Finding:
    paths = [problem.path() for problem in problems]
    holds = all(len(path.knots) == (3 ** path.problem.shape[1] + 1) // 2 for path in paths)
    return computed(holds, f"Mairal and Yu's instances reach it for p = 1 to {len(paths)}.", paths[-1].certificate())
