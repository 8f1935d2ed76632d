"""The options that say what a rule set is, which most commands share."""

from __future__ import annotations

import argparse
import math
import sys
from collections.abc import Callable, Iterable, Iterator

from chaseterm.api.checking import left_out_notes
from chaseterm.model.choices import SETTINGS, Choices
from chaseterm.model.jobs import Job
from chaseterm.syntax.dialects import DIALECT_NAMES
from chaseterm.workspace.loading import configured_loaders, load_paths
from chaseterm.workspace.options import DEFAULT_BUDGET, Connection, Options
from chaseterm.workspace.rule_set import RuleSet


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise argparse.ArgumentTypeError(f"expected a number of seconds, not {text!r}")
    return seconds


def add_rule_set_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "paths",
        nargs="*",
        metavar="PATH",
        help="rule files or folders that form one rule set, or - for standard input "
        "(default: each rule set of chaseterm.toml)",
    )
    add(
        "--data",
        metavar="SOURCE",
        help="a file of facts, a folder of CSV or Parquet files, a database file or URL, "
        "or a snapshot",
    )
    add("--assume", choices=SETTINGS["assume"], help="default: data if there is a source, else any")
    add("--engine", choices=SETTINGS["engine"], help="ask about the chase and order that it runs")
    add("--chase", choices=SETTINGS["chase"], help="default: semi-oblivious; restricted for .rls")
    add(
        "--order",
        choices=SETTINGS["order"],
        help="in which the restricted chase applies rules (default: datalog-first; any for Nemo)",
    )
    add("--dialect", choices=DIALECT_NAMES, help="default: told from name and content")
    add(
        "--budget",
        type=_seconds,
        metavar="SECONDS",
        help=f"time for the costly criteria (default: {DEFAULT_BUDGET:g}); "
        "if given, also for the whole of fix or chase",
    )


def options_of(args: argparse.Namespace) -> Options:
    data = None if args.data is None else Connection(args.data)
    return Options(Choices.of(vars(args).get), dialect=args.dialect, data=data, budget=args.budget)


def loaders(args: argparse.Namespace, options: Options, job: Job) -> list[Callable[[], RuleSet]]:
    """One for each rule set that the arguments name."""
    if args.paths:
        return [lambda: load_paths(args.paths, options, job)]
    return configured_loaders(options, job)


def sound_rule_sets(args: argparse.Namespace, job: Job) -> Iterator[RuleSet]:
    """For commands that have nothing to say about bad input, other than the first fault."""
    for load in loaders(args, options_of(args), job):
        rule_set = load()
        try:
            refuse_bad_input(rule_set)
            warn_of_unread_files(rule_set)
            yield rule_set
        finally:
            rule_set.close()


def warn_of_unread_files(rule_set: RuleSet) -> None:
    """For commands with no verdict to carry these gaps."""
    unread = (problem.message for _, problem in rule_set.members.problems)
    for reason in (*(gap.reason for gap in rule_set.options.gaps), *unread):
        print(f"warning: {reason}", file=sys.stderr)
    for note in left_out_notes(rule_set):
        print(f"note: {note}", file=sys.stderr)


def worst(codes: Iterable[int]) -> int:
    """Of several rule sets' exit codes: bad input, then an endless chase, then unknown."""
    return min(codes, key=(2, 1, 3, 0).index)


def refuse_bad_input(rule_set: RuleSet) -> None:
    from chaseterm.assist.diagnostics import first_bad_input

    if rule_set.data and rule_set.data.error:
        raise rule_set.data.error
    if rule_set.has_bad_input() and (diagnostic := first_bad_input(rule_set)):
        raise diagnostic.as_error()
