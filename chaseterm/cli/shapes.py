"""`chaseterm shapes`."""

from __future__ import annotations

import argparse
import json
import os
import sys
from contextlib import closing
from pathlib import Path

from chaseterm.cli.progress import terminal_job
from chaseterm.cli.shapes_check import check_snapshot
from chaseterm.cli.shapes_scope import Scope, find_shapes, resolved, scope_of
from chaseterm.cli.shapes_text import doubts, listing, totals
from chaseterm.data import snapshot
from chaseterm.data.options import METHODS, DataOptions
from chaseterm.data.sources import counting_triggers
from chaseterm.data.specs import path_of
from chaseterm.generate.files import write_files
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.source import DataSource
from chaseterm.workspace.config import expand_environment
from chaseterm.workspace.data_link import open_connection
from chaseterm.workspace.files import identity_of
from chaseterm.workspace.options import Connection

_MOST_NOTES = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "source",
        nargs="?",
        metavar="SOURCE",
        help="a file of facts, a folder of CSV or Parquet files, a database file or URL, "
        "or a snapshot (default: the configured source)",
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
    output.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help="write a snapshot that changes only when the shapes do",
    )
    output.add_argument(
        "--check",
        type=Path,
        metavar="FILE",
        help="exit with 0 if this snapshot is still true of the source, and with 1 if not",
    )
    add("--method", choices=METHODS, help="how shapes are found (default: auto)")
    add(
        "--rules",
        nargs="+",
        metavar="PATH",
        help="read only these rules' predicates, and label the shapes with their constants",
    )


def run(args: argparse.Namespace) -> int:
    with terminal_job() as job:
        scope = scope_of(args, job)
        _refuse_own_source(args.check or args.output, scope.connection)
        stored = snapshot.read(args.check, job) if args.check else None
        if args.output:
            _refuse_other_file(args.output, job)
        options = scope.connection.options or DataOptions()
        connection = scope.connection._replace(
            options=options._replace(method=args.method or options.method)
        )
        with closing(open_connection(connection, Limits(), scope.spellings)) as source:
            if stored:
                code, output, notes = check_snapshot(source, scope, stored, args.check, job)
            else:
                code, (output, notes) = 0, _report(source, scope, args, job)
    print(output)
    for note in notes[:_MOST_NOTES]:
        print(f"note: {note}", file=sys.stderr)
    if len(notes) > _MOST_NOTES:
        print(f"note: and {len(notes) - _MOST_NOTES:,} more notes", file=sys.stderr)
    return code


def _refuse_own_source(file: Path | None, connection: Connection) -> None:
    """A snapshot is always true of itself."""
    spec = str(connection.spec)
    if connection.configured:
        spec = expand_environment(spec, os.environ)
    if file and identity_of(path_of(spec, connection.base)) == identity_of(file):
        raise InputError(f"{file} is the source too: name the data that it stands for as SOURCE")


def _refuse_other_file(path: Path, job: Job) -> None:
    try:
        if path.is_file() and path.stat().st_size:
            snapshot.read(path, job)
    except InputError as error:
        message = f"left unchanged, since only a snapshot is replaced: {error.message}"
        raise InputError(message, error.file, error.line, error.column) from None


def _report(
    source: DataSource, scope: Scope, args: argparse.Namespace, job: Job
) -> tuple[str, list[str]]:
    """What to print, and the notes to go with it."""
    predicates = resolved(source, scope.predicates, job)
    if args.emit_sql:
        return counting_triggers(source, predicates, scope.constants, job), []
    found = find_shapes(source, predicates, scope.constants, job)
    if args.format == "text" and not args.output:
        return listing(found), doubts(found)
    taken = snapshot.take(source, found, scope.constants, job, complete=scope.predicates is None)
    if not args.output:
        return json.dumps(taken), doubts(found)
    text = snapshot.text_for_git(taken)
    # Git may have given the file other line ends.
    if args.output.is_file() and args.output.read_text("utf-8", "replace") == text:
        return f"{args.output} is unchanged: {totals(found)}", doubts(found)
    write_files({args.output: [text]}, force=True)
    return f"wrote {args.output}: {totals(found)}", doubts(found)
