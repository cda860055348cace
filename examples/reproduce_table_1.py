"""Table 1 of the paper. Its X is not published: ours follows its recipe, with three column lengths chosen to match."""

import exactlasso as xl

solution = xl.instances.table_1().solve(1)
print("i    lower     LARS    upper")
for j in solution.equicorrelation:
    lower, upper = solution.bounds[j]
    print(j + 1, *(f"{float(value):8.4f}" for value in (lower, solution.coef[j], upper)))
