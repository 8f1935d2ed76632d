"""`chaseterm explain`."""

from __future__ import annotations

import argparse

from chaseterm.assist.diagnostics.explanations import page_of, summary_of
from chaseterm.model.answers import CODES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("code", nargs="?", choices=CODES, metavar="CODE", help=", ".join(CODES))


def run(args: argparse.Namespace) -> int:
    if args.code:
        print(page_of(args.code), end="")
    else:
        print("\n".join(f"{code:<23}{summary_of(code)}" for code in CODES))
    return 0
