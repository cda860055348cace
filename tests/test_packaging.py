import os
import shutil
import subprocess
import sys

import pytest

import exactlasso as xl
from tests.samples import ROOT


def test_a_built_wheel_runs_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    for package in ("exactlasso", "proofs_check"):
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    offline = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-compile"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", site, source], check=True)

    def output(*command):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.run(command, capture_output=True, text=True, check=True, cwd=site, env=environment).stdout

    assert str(site) in output(sys.executable, "-c", "import exactlasso; print(exactlasso.__file__)")
    assert "is not unique" in output(site / "bin" / "exactlasso", "demo", "--certificate", "c.json")
    assert "VERIFIED" in output(site / "bin" / "proofs-check", "verify", "c.json")
    sprays = site / "exactlasso" / "insectsprays_onehot.csv"
    assert "3 active sets" in output(site / "bin" / "exactlasso", "active-sets", sprays, "--intercept", "--lambda=10")
    assert {path.parent.name for path in site.rglob("py.typed")} == {"exactlasso", "proofs_check"}


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
@pytest.mark.parametrize(
    ("setting", "advice"), [("CC=no-such-compiler", "Install a C compiler"), ("CFLAGS=-nostdinc", "Install gmp.h")]
)
def test_a_missing_prerequisite_is_named_in_one_line(setting, advice):
    command = ["make", "prerequisites", f"PYTHON={sys.executable}", setting]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert done.returncode
    assert advice in done.stderr.splitlines()[0]


def test_every_public_name_loads():
    assert all(getattr(xl, name) is not None for name in xl.__all__)
    with pytest.raises(AttributeError):
        _ = xl.no_such_name
