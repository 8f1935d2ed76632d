"""`chaseterm size`."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from textwrap import shorten

from chaseterm.analysis.size.sizes import Size
from chaseterm.api.checking import collector_paused
from chaseterm.api.report import BAD_INPUT
from chaseterm.api.sizing import Sized, failed_size, run_size
from chaseterm.assist import phrases, sizes
from chaseterm.cli.common import add_rule_set_arguments, loaders, options_of, worst
from chaseterm.cli.progress import terminal_job
from chaseterm.cli.text_output import printable
from chaseterm.model.bounds import disjoint_union
from chaseterm.model.errors import InputError
from chaseterm.workspace.rule_set import RuleSet

_MOST_ROWS = 6
_MOST_NOTES = 2
_RULE_WIDTH = 48


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule_set_arguments(parser)
    parser.add_argument("--format", choices=("text", "json"), default="text")


def run(args: argparse.Namespace) -> int:
    """Exits as `check` does."""
    options = options_of(args)
    with collector_paused(), terminal_job() as job:
        try:
            results = [run_size(load, options, job) for load in loaders(args, options, job)]
        except InputError as error:
            results = [Sized(failed_size(error, options))]
    for sized in results:
        if args.format == "json":
            print(sized.report.to_json())
        elif sized.report.exit_code == BAD_INPUT:
            print(f"error: {printable(sized.report.summary)}", file=sys.stderr)
        else:
            print(*map(printable, _lines(sized, named=not args.paths)), sep="\n")
    return worst(sized.report.exit_code for sized in results)


def _lines(sized: Sized, named: bool) -> Iterator[str]:
    report, rule_set, measured = sized
    if rule_set and measured:
        yield from _largest_predicates(rule_set, measured)
        yield from _growth(rule_set, measured)
    yield from (f"note: {note}" for note in report.notes[:_MOST_NOTES])
    if more := len(report.notes[_MOST_NOTES:]):
        yield f"note: and {more:,} more; `--format json` lists them"
    if rule_set and not measured:
        other_data = report.assumes != "data" and (
            rule_set.links or rule_set.statements.contents.facts
        )
        advice = ", and `--assume data` asks about your rows alone" if other_data else ""
        yield f"note: `chaseterm check` shows the cycle{advice}"
    name = f"{report.rule_set}: " if named and report.rule_set else ""
    yield f"{name}{report.verdict}: {report.summary}"


def _table(*rows: Sequence[str]) -> Iterator[str]:
    """Figures, and then a column of text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield from ("  ".join(["", *map(str.rjust, row[:-1], widths), row[-1]]) for row in rows)
    yield ""


def _largest_predicates(rule_set: RuleSet, size: Size) -> Iterator[str]:
    ranked = sorted(
        ((predicate, bounds) for predicate, bounds in size.predicates.items() if bounds.most != 0),
        key=lambda pair: (pair[1].most is not None, -pair[1].estimate, pair[0]),
    )
    document = rule_set.files[0].document
    rows = [(sizes.amount(b), phrases.short_name(p.name, document)) for p, b in ranked[:_MOST_ROWS]]
    if rest := [bounds for _, bounds in ranked[_MOST_ROWS:]]:
        rows.append((sizes.amount(disjoint_union(rest)), phrases.plural(len(rest), "other")))
    return _table(("atoms", "predicate"), *rows) if rows else iter(())


def _growth(rule_set: RuleSet, size: Size) -> Iterator[str]:
    links = sizes.links_of(size, rule_set) if size.chain else []
    if not links or links[-1].firings.estimate <= 1:
        return
    shown = {*sizes.strongest(links, _MOST_ROWS - 1), links[-1]}
    names = Counter(PurePath(file.name).name for file in rule_set.files)
    rows = []
    for link in filter(shown.__contains__, links):
        located = rule_set.statements.locate(link.rule)
        short = PurePath(located.document.name).name
        place = f"{short if names[short] == 1 else located.document.name}:{located.line}"
        text = shorten(phrases.quotation(located), _RULE_WIDTH, placeholder=" …")
        rows.append((sizes.amount(link.firings), link.multiplier, f"{place}  {text}"))
    if len(links) == 1:
        yield from _table(("firings", "the rule that fires most"), rows[0][::2])
    else:
        chain = f"where it grows most, in a chain of {len(links):,} rules"
        yield from _table(("firings", "times", chain), *rows)
