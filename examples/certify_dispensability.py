"""Sprays A and D can each be dropped at lambda = 10, but not both. Write a proof that anyone can check."""

import exactlasso as xl
from proofs_check import verify

solution = xl.instances.insect_sprays().solve(10)
certificate = solution.certificate(without=[["spray_A"], ["spray_D"], ["spray_A", "spray_D"]])
xl.save_certificate(certificate, "sprays.json")

# What `python -m proofs_check verify sprays.json` prints.
print(*verify("sprays.json").statements, sep="\n")
