"""The paper's formula (Lemma 8) is not always a lasso solution. Have the checker confirm a counterexample."""

import exactlasso as xl
from proofs_check import verify

problem = xl.Problem([[2, 0, 1], [0, 2, 1]], [7, 1])
formula = xl.literal.paper_formula(problem, 1)
print("The formula gives", *formula)

certificate = problem.solve(1).certificate(not_solutions=[formula])
print(*verify(certificate).statements, sep="\n")
print("The formula fails for lambda in", *xl.literal.formula_failures(problem.path()))
