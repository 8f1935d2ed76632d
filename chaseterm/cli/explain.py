"""`chaseterm explain`."""

from __future__ import annotations

import argparse

from chaseterm.assist.diagnostics.explanations import method_page, page_of, summary_of
from chaseterm.model.answers import CODES
from chaseterm.model.methods import METHODS

_NAME_WIDTH = 23


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "code",
        nargs="?",
        choices=[*CODES, *METHODS],
        metavar="NAME",
        help=f"a code ({', '.join(CODES)}) or a method ({', '.join(METHODS)})",
    )


def run(args: argparse.Namespace) -> int:
    if args.code in METHODS:
        print(method_page(METHODS[args.code]), end="")
    elif args.code:
        print(page_of(args.code), end="")
    else:
        print("\n".join(f"{code:<{_NAME_WIDTH}}{summary_of(code)}" for code in CODES))
        print("\nmethods:")
        print("\n".join(f"{name:<{_NAME_WIDTH}}{meaning}" for name, meaning in METHODS.values()))
    return 0
