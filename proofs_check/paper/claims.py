"""The paper's claims in order, in our words, each with its check."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from exactlasso import instances
from proofs_check.paper import example, identities, losses
from proofs_check.paper import statements as s
from proofs_check.paper.case import CONTINUOUS, DEGENERATE, GENERIC_Y, Case, Family
from proofs_check.paper.findings import Finding, Statement, on_a_box, sampled, smallest


@dataclass(frozen=True)
class Claim:
    id: str
    statement: str
    check: Callable[[], Finding]


def _sample(statement: Statement, family: Family = DEGENERATE, most: int | None = None) -> Callable[[], Finding]:
    return partial(sampled, statement, family, most)


def _wrong_signs(case: Case) -> set[int]:
    """The formula is affine in y, so an entry with the wrong sign at every corner has it on the whole box."""
    return {j for j, side in case.signs.items() if side * case.formula[j] < 0}


def _dispensable(case: Case) -> set[int]:
    """Those independent of the columns outside E. Solutions without one, at the corners, mix to one at any y inside."""
    outside = [j for j in range(case.p) if j not in case.signs]
    free = (j for j in case.signs if case.rank([*outside, j]) > case.rank(outside))
    return {j for j in free if not all(b[j] for b in case.vertices)}


_on_path = partial(smallest, whole_path=True)
_BOUNDED = "It holds if f is also bounded below, as the logistic and Poisson losses are for y in their range."

CLAIMS = (
    Claim("lemma-1", "The solutions form a convex set, with one fit and one l1 norm.", _sample(s.lemma_1)),
    Claim(
        "lemma-2", "If X_E has independent columns, the solution is unique and has a closed form.", _sample(s.lemma_2)
    ),
    Claim("lemma-3", "Columns in general position make the solution unique.", _sample(s.lemma_3)),
    Claim("lemma-4", "For a continuous X the solution is almost surely unique.", _sample(s.lemma_4, CONTINUOUS)),
    Claim(
        "lemma-5",
        "For a continuous X and any differentiable, strictly convex f, there is almost surely exactly one solution.",
        partial(losses.no_solution, _BOUNDED, partial(losses.sampled, losses.unique_and_sparse, CONTINUOUS)),
    ),
    Claim(
        "algorithm-1",
        "Algorithm 1 computes a path of solutions for any X and y.",
        partial(
            _on_path,
            s.algorithm_1,
            "With least squares under sign constraints at ties, and the least-norm point of K, it does.",
            _sample(s.algorithm_1_corrected, most=600),
        ),
    ),
    Claim("joining-time", "At its joining time a column's correlation is +-lambda.", identities.joining_time),
    Claim(
        "joining-sign",
        "Only one of the two signs gives a joining time in [0, lambda_k].",
        partial(_on_path, s.joining_sign, "Only one does in [0, lambda_k).", _sample(s.joining_sign_corrected)),
    ),
    Claim(
        "crossing-time",
        "With crossing times taken in [0, lambda_k], the algorithm moves on.",
        partial(
            _on_path,
            s.crossing_time,
            "It does if the variable that has just moved may not move back at lambda_k.",
            _sample(s.crossing_time_corrected),
        ),
    ),
    Claim(
        "lemma-6",
        "Algorithm 1 (with no variable moving twice at one lambda) takes at most 3^p rounds.",
        _sample(s.lemma_6),
    ),
    Claim("remark-bound", "A path has at most (3^p + 1) / 2 segments.", _sample(s.few_segments)),
    Claim(
        "remark-tight",
        "That bound is reached.",
        lambda: example.worst_case([instances.mairal_yu(p) for p in range(1, 7)]),
    ),
    Claim(
        "lemma-7",
        "As lambda goes to 0, the LARS solution tends to a least-squares solution of least l1 norm.",
        partial(_on_path, s.lemma_7, "The minimum-norm solution does.", _sample(s.lemma_7_corrected)),
    ),
    Claim(
        "lemma-8",
        "The LARS solution, pinv(X_E) (y - pinv(X_E') lambda s), is a lasso solution.",
        partial(
            smallest,
            s.lemma_8,
            "The minimum-norm solution is that formula with its own support in place of E.",
            _sample(s.lemma_8_corrected),
        ),
    ),
    Claim(
        "lemma-9",
        "The LARS solution is the lasso solution of least l2 norm.",
        partial(smallest, s.lemma_9, "It is, whenever it is a solution.", _sample(s.lemma_9_corrected)),
    ),
    Claim(
        "lemma-10",
        "For almost every y, the elastic net tends to the LARS solution as the ridge goes to 0.",
        partial(
            on_a_box,
            s.lemma_10,
            _wrong_signs,
            "For every y it tends to the minimum-norm solution.",
            _sample(s.lemma_10_corrected, most=400),
        ),
    ),
    Claim("lemma-11", "No two solutions give a variable opposite signs.", _sample(s.lemma_11)),
    Claim("algorithm-2", "Linear programs over K give each coefficient's exact range.", _sample(s.algorithm_2)),
    Claim("lemma-12", "Each range lies in [0, L] or [-L, 0], with L the l1 norm.", _sample(s.lemma_12)),
    Claim("table-1", "The bounds of the worked example.", lambda: example.table_1(instances.table_1())),
    Claim(
        "remark-dependence",
        "Linear dependence does not imply dispensability.",
        lambda: example.dependence(instances.table_1()),
    ),
    Claim(
        "remark-independence",
        "For almost every y, a member of E that is independent of the columns outside E is indispensable.",
        partial(
            on_a_box,
            s.remark_independence,
            _dispensable,
            "One that is independent of the other columns in E is, as the remark surely means.",
            _sample(s.remark_independence_corrected, GENERIC_Y),
        ),
    ),
    Claim(
        "remark-pairwise",
        "Two dispensable variables need not be dispensable together.",
        lambda: example.pairwise(instances.table_1()),
    ),
    Claim(
        "lemma-13",
        "For almost every y, the LARS solution is a solution with active set E.",
        partial(
            on_a_box,
            s.lemma_13,
            _wrong_signs,
            "For almost every y some solution has active set E.",
            _sample(s.lemma_13_corrected, GENERIC_Y),
        ),
    ),
    Claim("lemma-14", "Some solution has independent active columns.", _sample(s.lemma_14)),
    Claim(
        "remark-general-loss",
        "So does some solution for any differentiable, strictly convex f (Remark 3 after Lemma 14).",
        partial(losses.no_solution, _BOUNDED, partial(losses.sampled, losses.independent_support, GENERIC_Y)),
    ),
    Claim("lemma-15", "For almost every y, all active sets span one subspace.", _sample(s.lemma_15, GENERIC_Y)),
    Claim(
        "lemma-16",
        "For almost every y, uniqueness implies that X_E has independent columns.",
        _sample(s.lemma_16, GENERIC_Y),
    ),
    Claim(
        "lemma-17",
        "The LARS solution does not jump when columns join or leave E.",
        partial(
            _on_path,
            s.lemma_17,
            "It does not if the rank of X_E changes by the number of columns that join or leave.",
            _sample(s.lemma_17_corrected),
        ),
    ),
    Claim("lemma-17-insertion", "It does not jump when one independent column joins.", identities.insertion),
    Claim(
        "lemma-17-deletion",
        "It does not jump when one of independent columns leaves at its crossing time.",
        identities.deletion,
    ),
    Claim(
        "lemma-18",
        "Active sets and faces of K match one to one. (Checked for every y, not just almost every.)",
        _sample(s.lemma_18),
    ),
)
