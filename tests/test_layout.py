"""Imports point one way, heavy ones come late, and the checker stands alone."""

import ast
import subprocess
import sys

import pytest

from tests.samples import FIXTURES, ROOT, SPRAYS

LAYERS = ["errors", "progress", "parallel", "exact", "lars", "model", "polytope", "glm", "certify", "data"]
ABOVE = ["report", "cli", "__main__"]
CHECKER = [*(ROOT / "proofs_check" / "certificates").glob("*.py"), ROOT / "proofs_check" / "__init__.py"]


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))


def imports(path):
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def height(name):
    """Every module that is not listed belongs to the public surface."""
    order = [*LAYERS, None, *ABOVE]
    return order.index(name if name in order else None)


def python(*arguments):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, cwd=ROOT, check=True)


def test_imports_point_down():
    edges = {
        (path.relative_to(ROOT).with_suffix("").parts[1], *name.split(".")[:2])
        for path in (ROOT / "exactlasso").rglob("*.py")
        for name in imports(path)
        if name.startswith(("exactlasso.", "proofs_check"))
    }
    assert ("lars", "exactlasso", "exact") in edges
    assert not [edge for edge in edges if edge[1] != "exactlasso" or height(edge[2]) > height(edge[0])]


def test_cddlib_is_touched_in_one_place():
    users = {path.name for path in ROOT.glob("[ep]*/**/*.py") if "cdd" in imports(path)}
    assert users == {"cddlib.py"}


@pytest.mark.parametrize("path", CHECKER, ids=lambda path: path.name)
def test_the_checker_has_no_outside_import_no_assert_and_no_float(path):
    for name in imports(path):
        assert name.startswith("proofs_check.certificates") or name.partition(".")[0] in sys.stdlib_module_names
    for node in nodes(path):
        assert not isinstance(node, ast.Assert)
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float))
        assert not (isinstance(node, ast.Name) and node.id == "float")


def test_the_checker_runs_in_a_python_with_nothing_installed():
    files = sorted((FIXTURES / "certificates" / "v1").iterdir())
    assert python("-S", "-O", "-m", "proofs_check", "verify", *files).stdout.count(": VERIFIED") == len(files) > 0


@pytest.mark.parametrize(
    ("arguments", "allowed"),
    [(["--help"], set()), (["analyze", str(SPRAYS), "--lambda", "10"], {"numpy", "flint", "rich"})],
)
def test_heavy_libraries_are_imported_late(arguments, allowed):
    heavy = {
        "numpy",
        "numpy.ma",
        "flint",
        "rich",
        "scipy",
        "sympy",
        "mpmath",
        "matplotlib",
        "cdd",
        "joblib",
        "pandas",
        "hypothesis",
    }
    script = f"import sys; from exactlasso.cli.main import main; main({arguments}); print(*sys.modules)"
    assert heavy & set(python("-c", script).stdout.splitlines()[-1].split()) == allowed
