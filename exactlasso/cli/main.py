"""The commands and their flags. Nothing heavy is imported until one runs."""

import io
import sys
from collections.abc import Callable
from typing import Any

import click

from exactlasso import __version__
from exactlasso.cli.streams import abandon, tell
from exactlasso.errors import ExactLassoError, LimitReached, Undecided

Decorator = Callable[[Any], Any]


def _all(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _flag(name: str, words: str) -> Decorator:
    return click.option(name, is_flag=True, help=words)


def _switch(name: str, words: str) -> Decorator:
    return click.option(f"--{name}/--no-{name}", default=None, help=words)


def _names(name: str, words: str) -> Decorator:
    return click.option(name, multiple=True, metavar="A,B", help=words)


_LAMBDA = click.option(
    "--lambda", "lam", required=True, metavar="L", help="Such as 0.25 or 1/4; 5% is that share of lambda_max."
)
_LOSS = click.option(
    "--loss", type=click.Choice(["squared", "logistic", "poisson"]), default="squared", help="[default: squared]"
)
_CERTIFICATE = click.option(
    "--certificate", metavar="FILE", help="Write a proof for `proofs-check verify` (.json or .json.gz)."
)
_JSON = click.option("--json", "as_json", is_flag=True, help="Print JSON, with exact numbers.")
_EXACT = _flag("--exact", "Print fractions, not decimals.")
_OUTPUT = _all(
    _JSON,
    click.option(
        "--format",
        "form",
        type=click.Choice(["table", "csv", "latex", "markdown"]),
        default="table",
        help="Of the tables.",
    ),
    _EXACT,
    click.option("--time-limit", type=float, metavar="SECONDS", help="Stop with exit 3, and keep what is proven."),
)
_PICTURES = _all(
    click.option("--plot", metavar="FILE", help="Write a plot (.png, .svg or .pdf)."),
    click.option("--report", metavar="FILE.html", help="Write one page with the answer, tables and plots."),
    click.option("--jobs", type=int, default=1, help="Workers for the bounds; -1 is all cores."),
)
_PROBLEM = _all(
    click.argument("data"),
    click.option("--response", metavar="NAME", help="The column to predict. [default: the last]"),
    _switch("intercept", "Fit a free intercept. [default: the convention's]"),
    click.option(
        "--convention",
        type=click.Choice(["paper", "sklearn", "glmnet", "lars"]),
        default="paper",
        help="Whose scale of lambda, and whose defaults. [default: paper]",
    ),
    _switch("standardize", "Penalise each column on the scale of its standard deviation."),
    click.option("--ridge", default="0", metavar="R", help="Add R/2 |b|^2: the elastic net."),
    _flag("--positive", "Allow no negative coefficient."),
    click.option("--penalty-weights", metavar="W", help="A list 1,2,0; or A=0,B=2 with the rest at 1; or a file."),
    click.option("--sample-weights", metavar="W", help="A column's name, or a file."),
    click.option("--y", metavar="FILE", help="Read the response from another file."),
    _names("--columns", "Use only these columns."),
    _names("--drop", "Leave these columns out."),
    _names("--categorical", "Code these columns one-hot, with all levels."),
    _flag("--interactions", "Add the product of every pair of columns."),
    _flag("--drop-missing", "Leave out rows with a missing value."),
    click.option("--round", type=int, metavar="PLACES", help="Round X and y to so many decimal places."),
    click.option(
        "--floats",
        type=click.Choice(["decimal", "binary"]),
        default="decimal",
        help="What a float in a binary file means.",
    ),
    click.option("--delimiter", metavar="CHAR", help="Between cells; also 'tab' or 'space'."),
    click.option("--decimal", metavar="MARK", help="'.' or ','."),
    click.option("--encoding", metavar="NAME", help="Such as cp1251."),
    _switch("header", "Whether the first row has the names."),
    _switch("row-names", "Whether the first column only labels the rows."),
    click.option("--skip-lines", type=click.IntRange(0), default=0, metavar="N", help="Skip lines at the top."),
    click.option("--skip-footer", type=click.IntRange(0), default=0, metavar="N", help="Skip rows at the bottom."),
    click.option("--sheet", metavar="NAME", help="Of a workbook."),
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="exactlasso")
def cli() -> None:
    """What exactly did the lasso select, and could it have selected something else?

    DATA is a CSV, TSV, Excel, npy, npz or Matrix Market file, or - for standard input.
    Exit status: 0 done or true, 1 false, 2 bad input, 3 a limit was reached.
    """


def _run(name: str, options: dict[str, Any]) -> int:
    from exactlasso.cli import commands, session

    return session.run(getattr(commands, name), options)


@cli.command()
@_all(_LAMBDA, _LOSS, _OUTPUT, _CERTIFICATE, _PICTURES, _PROBLEM)
def analyze(**options: Any) -> int:
    """The solution, each coefficient's range, and the verdicts."""
    return _run("analyze", options)


@cli.command()
@click.option("--from", "start", metavar="L", help="[default: lambda_max]")
@click.option("--to", "stop", metavar="L", help="[default: 0]")
@_flag("--bounds", "Add the exact bands, and the verdicts by interval.")
@click.option("--max-knots", type=click.IntRange(1), metavar="N", help="Stop with exit 3 after so many knots.")
@_all(_OUTPUT, _CERTIFICATE, _PICTURES, _PROBLEM)
def path(**options: Any) -> int:
    """The minimum-norm path, knot by knot."""
    return _run("path", options)


@cli.command("active-sets")
@_LAMBDA
@_flag("--count", "Only count them.")
@click.option("--limit", type=click.IntRange(1), metavar="N", help="Stop with exit 3 if there are more.")
@_all(_LOSS, _OUTPUT, _CERTIFICATE, _PROBLEM)
def active_sets(**options: Any) -> int:
    """Every set of variables that some solution selects."""
    return _run("active_sets", options)


@cli.command("can-drop")
@_all(_LAMBDA, _LOSS, _OUTPUT, _CERTIFICATE, _PROBLEM)
@click.argument("variables", nargs=-1, required=True, metavar="NAME...")
def can_drop(**options: Any) -> int:
    """Whether one solution has all these variables at zero."""
    return _run("can_drop", options)


@cli.command()
@_LAMBDA
@click.option("--coef", required=True, metavar="FILE", help="Another solver's coefficients, in order or by name.")
@click.option("--tolerance", metavar="T", help="The relative distance that counts as rounding. [default: 0.001]")
@_all(_LOSS, _OUTPUT, _CERTIFICATE, _PROBLEM)
def audit(**options: Any) -> int:
    """Whether another solver's answer is a solution."""
    return _run("audit", options)


@cli.command("general-position")
@click.option(
    "--budget",
    type=click.IntRange(1),
    default=200_000,
    metavar="N",
    help="Columns and signed sums to try. [default: 200000]",
)
@_all(_OUTPUT, _PROBLEM)
def general_position(**options: Any) -> int:
    """Whether the columns make the lasso unique for every y."""
    return _run("general_position", options)


@cli.command()
@_all(_EXACT, _CERTIFICATE)
def demo(**options: Any) -> int:
    """Two worked examples. It needs no file."""
    return _run("demo", options)


def main(arguments: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return int(cli.main(arguments, prog_name="exactlasso", standalone_mode=False) or 0)
    except click.ClickException as fault:
        fault.show(words := io.StringIO())
        tell(words.getvalue().rstrip("\n"))
        return 2
    except (click.Abort, KeyboardInterrupt):
        return _ended("Interrupted.", 130)
    except (LimitReached, Undecided) as limit:
        return _ended(f"Stopped: {limit}.", 3)
    except ExactLassoError as fault:
        return _ended(f"Error: {fault}", 2)
    except MemoryError:
        return _ended("Stopped: the machine's memory is used up.", 3)
    except OSError as fault:
        abandon(sys.stdout)
        return _ended(f"Error: cannot write the output: {fault.strerror}", 2)


def _ended(message: str, status: int) -> int:
    tell("".join(c if c.isprintable() else ascii(c)[1:-1] for c in message))
    return status
