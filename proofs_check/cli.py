"""The `proofs-check` command. It uses argparse, so that `verify` runs in a Python with nothing installed."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from proofs_check import Malformed, Rejected, verify


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="proofs-check", description="Check certificates, or the paper's claims.")
    commands = parser.add_subparsers(dest="command", required=True)
    check = commands.add_parser("verify", help="check certificates: exit 0 if proven, 1 if rejected, 2 if unreadable")
    check.add_argument("files", nargs="+", metavar="FILE", help="a .json or .json.gz certificate")
    paper = commands.add_parser("paper", help="check every claim of 'The Lasso Problem and Uniqueness'")
    paper.add_argument("claims", nargs="*", metavar="ID", help="only these claims, such as lemma-8")
    paper.add_argument("--json", action="store_true", help="print JSON")
    paper.add_argument("--out", metavar="DIR", help="write the certificates into this folder")
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if options.command == "verify":
            status = max([_verify(path) for path in options.files])
        else:
            status = _paper(options.claims, options.json, options.out)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _verify(path: str) -> int:
    name = path if path.isprintable() else ascii(path)
    try:
        proven = verify(path)
    except Malformed as fault:
        print(f"{name}: NOT A CERTIFICATE. {fault}", file=sys.stderr)
        return 2
    except Rejected as fault:
        print(f"{name}: REJECTED by rule {fault}")
        return 1
    print(f"{name}: VERIFIED", f"  Problem digest: {proven.digest}", sep="\n")
    print(*(f"  {statement}" for statement in proven.statements), sep="\n")
    return 0


def _paper(claims: Sequence[str], as_json: bool, folder: str | None) -> int:
    try:
        from proofs_check.paper.command import run
    except ModuleNotFoundError as fault:
        print(
            f"Error: 'paper' needs exactlasso and its dependencies installed; {fault.name} is missing.", file=sys.stderr
        )
        return 2
    return run(claims, as_json, folder)
