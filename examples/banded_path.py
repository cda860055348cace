"""Draw the exact path of the insect spray data, with the bands that hold every solution.

python examples/banded_path.py docs/banded_path.png
"""

import sys

from matplotlib import pyplot

import exactlasso as xl
from exactlasso.report import plot_path, plot_verdicts

path = xl.instances.insect_sprays().path()
figure, (above, below) = pyplot.subplots(2, figsize=(8, 5.6), height_ratios=(2.2, 1), layout="constrained")
plot_path(path, above).set(title="Insect sprays: the minimum-norm path, and all solutions", xlabel="")
plot_verdicts(path, below)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "banded_path.png", dpi=110)
print("The solution is unique for lambda in", *path.unique_intervals)
