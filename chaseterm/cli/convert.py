"""`chaseterm convert`."""

from __future__ import annotations

import argparse
import sys

from chaseterm.cli.common import refuse_bad_input, warn_of_unread_files
from chaseterm.syntax.conversion import convert
from chaseterm.syntax.dialects import DIALECT_NAMES, dialect_named
from chaseterm.workspace.loading import load_paths
from chaseterm.workspace.options import Options

TARGETS = tuple(name for name in DIALECT_NAMES if dialect_named(name).prints)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="rule files or folders, or - for standard input")
    add("--to", required=True, choices=TARGETS, help="the dialect to print")
    add(
        "--dialect",
        choices=DIALECT_NAMES,
        help="of the input (default: told from name and content)",
    )


def run(args: argparse.Namespace) -> int:
    rule_set = load_paths(args.paths, Options(dialect=args.dialect))
    refuse_bad_input(rule_set)
    warn_of_unread_files(rule_set)
    converted = convert([file.document for file in rule_set.files], dialect_named(args.to))
    sys.stdout.write(converted.text)
    for file in (file for file in rule_set.files if file.detected.rival):
        read_as = f"read as {file.document.dialect.name}, though it may be {file.detected.rival}"
        print(f"warning: {file.name}: {read_as}: say which with `--dialect`", file=sys.stderr)
    for note in converted.notes:
        print(f"warning: {note}", file=sys.stderr)
    return 0
