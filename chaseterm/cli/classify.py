"""`chaseterm classify`."""

from __future__ import annotations

import argparse
import csv
import sys
from collections.abc import Iterator, Sequence
from functools import partial

from chaseterm.analysis.classes.judging import CLASSES
from chaseterm.api.checking import collector_paused
from chaseterm.api.classifying import CHOICES, Classification, Membership, failure, run_classify
from chaseterm.api.report import BAD_INPUT
from chaseterm.assist.phrases import listing, plural
from chaseterm.cli.common import add_rule_set_arguments, loaders, options_of, worst
from chaseterm.cli.progress import terminal_job
from chaseterm.cli.text_output import printable
from chaseterm.model.errors import InputError
from chaseterm.workspace.loading import load_paths


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule_set_arguments(parser)
    add = parser.add_argument
    add("--format", choices=("text", "json", "csv"), default="text")
    add("--each", action="store_true", help="take each PATH as a rule set of its own")
    parser.epilog = (
        f"The classes are {', '.join(CLASSES)}. None depends on the data, the chase or the engine."
    )


def run(args: argparse.Namespace) -> int:
    options = options_of(args)._replace(asked=CHOICES, data=None)
    with collector_paused(), terminal_job() as job:
        try:
            each = [partial(load_paths, [path], options, job) for path in args.paths if args.each]
            rows = [run_classify(load, job) for load in each or loaders(args, options, job)]
        except InputError as error:
            rows = [failure(error)]
    for row in rows:
        if row.exit_code == BAD_INPUT and args.format != "json":
            print(f"error: {printable(_because(row.classes['datalog']))}", file=sys.stderr)
    if args.format == "json":
        print(*(row.to_json() for row in rows), sep="\n")
    elif args.format == "csv":
        _write_csv(rows)
    elif text := "\n\n".join(map("\n".join, _paragraphs(rows))):
        print(text)
    return worst(row.exit_code for row in rows)


def _because(found: Membership) -> str:
    return f"{found.file}:{found.line}: {found.reason}" if found.file else found.reason or ""


def _paragraphs(rows: Sequence[Classification]) -> Iterator[Iterator[str]]:
    yield from (_lines(row) for row in rows if row.exit_code != BAD_INPUT)
    if len(rows) > 1:
        yield _table(rows)


def _lines(row: Classification) -> Iterator[str]:
    left_out = f"; {listing(row.left_out)} left out" if row.left_out else ""
    yield f"{printable(row.rule_set)}: {plural(row.rules, 'rule')}{left_out}"
    for name, found in row.classes.items():
        yield f"  {name:<18}{found.holds:<9}{printable(_because(found))}".rstrip()


def _table(rows: Sequence[Classification]) -> Iterator[str]:
    cells = [["rule set", *CLASSES]]
    cells += ([printable(r.rule_set), *(one.holds for one in r.classes.values())] for r in rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ("  ".join(map(str.ljust, line, widths)).rstrip() for line in cells)


def _write_csv(rows: Sequence[Classification]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["rule_set", "rules", *CLASSES, "left_out", *(f"why_{n}" for n in CLASSES)])
    for row in rows:
        found = row.classes.values()
        answers, left_out = [one.holds for one in found], ", ".join(row.left_out)
        writer.writerow([row.rule_set, row.rules, *answers, left_out, *map(_because, found)])
