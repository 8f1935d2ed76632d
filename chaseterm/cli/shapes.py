"""`chaseterm shapes`."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from pathlib import Path

from chaseterm.cli.common import refuse_bad_input
from chaseterm.cli.progress import terminal_job
from chaseterm.data import snapshot
from chaseterm.data.options import METHODS
from chaseterm.data.sources import counting_triggers
from chaseterm.data.store import plural
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, value_name
from chaseterm.model.source import DataSource, Found
from chaseterm.model.values import Spellings
from chaseterm.syntax.strings import quote
from chaseterm.workspace.config import RuleSetConfig, find_config, load_config
from chaseterm.workspace.data_link import open_connection
from chaseterm.workspace.loading import load_paths
from chaseterm.workspace.options import Connection, Options

_MOST_NOTES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        metavar="SOURCE",
        help="a file of facts, a folder of CSV or Parquet files, a database file or URL, "
        "or a snapshot",
    )
    output = parser.add_mutually_exclusive_group()
    output.add_argument(
        "--format",
        choices=("text", "json"),
        default="text",
        help="the JSON is a snapshot, which can stand in for the source",
    )
    output.add_argument(
        "--emit-sql",
        action="store_true",
        help="print triggers that keep the shapes counted, for PostgreSQL or SQLite",
    )
    add("--method", choices=METHODS, help="how shapes are found (default: auto)")
    add(
        "--rules",
        nargs="+",
        metavar="PATH",
        help="read only these rules' predicates, and label the shapes with their constants",
    )


def run(args: argparse.Namespace) -> int:
    config = find_config(Path.cwd()) if not args.rules else None
    options = (load_config(config).defaults if config else RuleSetConfig()).data_options
    predicates: Sequence[Predicate] | None = None
    constants: Collection[str] = ()
    spellings = Spellings()
    with terminal_job() as job:
        if args.rules:
            with closing(
                load_paths(args.rules, Options(data=Connection(args.source)), job)
            ) as rules:
                refuse_bad_input(rules)
                predicates = sorted(rules.statements.rule_predicates())
                templates = {rule[0] for rule in rules.statements.engine.rules.values()}
                atoms = (atom for t in templates for atom in (*t.body, *t.head, *t.negated))
                constants = {term for atom in atoms for term in atom if isinstance(term, str)}
                options = (rules.options.data and rules.options.data.options) or options
                rules.rows.share_values()
                spellings = rules.rows.spellings
        options = options._replace(method=args.method or options.method)
        connection = Connection(args.source, options)
        with closing(open_connection(connection, Limits(), spellings)) as source:
            output, notes = _report(source, predicates, constants, args, job)
    print(output)
    for note in notes[:_MOST_NOTES]:
        print(f"note: {note}", file=sys.stderr)
    if len(notes) > _MOST_NOTES:
        print(f"note: and {len(notes) - _MOST_NOTES:,} more notes", file=sys.stderr)
    return 0


def _report(
    source: DataSource,
    wanted: Sequence[Predicate] | None,
    constants: Collection[str],
    args: argparse.Namespace,
    job: Job,
) -> tuple[str, list[str]]:
    """What to print, and the notes to go with it."""
    predicates = [table.predicate for table in source.tables(job)] if wanted is None else wanted
    source.resolve(predicates, job)
    if args.emit_sql:
        return counting_triggers(source, predicates, constants, job), []
    found = {}
    for done, predicate in enumerate(predicates):
        job.progress(f"Reading {predicate.name}", done / len(predicates))
        found[predicate] = source.shapes(predicate, constants, job)
    doubts_first = sorted(found.values(), key=lambda part: not part.doubtful)
    notes = list(dict.fromkeys(part.doubt for part in doubts_first if part.doubt))
    if args.format == "json":
        return json.dumps(
            snapshot.take(source, found, constants, job, complete=wanted is None)
        ), notes
    return _listing(found), notes


def _listing(found: Mapping[Predicate, Found]) -> str:
    lines: list[tuple[str, str]] = []
    for (name, _), part in found.items():
        for shape in sorted(part.counts, key=snapshot.shape_order):
            count = part.counts[shape]
            lines.append((_pattern(name, shape), "" if count is None else plural(count, "row")))
        doubtful = sorted(part.doubtful, key=snapshot.shape_order)
        lines += [(_pattern(name, shape), "in doubt") for shape in doubtful]
        if part.table and not part.counts and not doubtful:
            lines.append((name, "no rows"))
    width = min(max((len(pattern) for pattern, _ in lines), default=0), 60)
    shapes = sum(len(part.counts) for part in found.values())
    tables = sum(part.table is not None for part in found.values())
    listed = [f"{pattern:<{width}}  {rows}".rstrip() for pattern, rows in lines]
    return "\n".join([*listed, f"{plural(shapes, 'shape')} in {plural(tables, 'table')}"])


def _pattern(name: str, shape: Shape) -> str:
    return f"{name}({', '.join(quote(v) if isinstance(v, str) else value_name(v) for v in shape)})"
