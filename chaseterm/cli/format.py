"""`chaseterm format`."""

from __future__ import annotations

import argparse
import sys

from chaseterm.api.checking import collector_paused
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.editing.formatting import formatting_edits
from chaseterm.assist.editing.rewriting import edited_text, error_at
from chaseterm.cli.streams import write_as_saved
from chaseterm.model.errors import InputError
from chaseterm.syntax.dialects import DIALECT_NAMES
from chaseterm.syntax.statements import Statement
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.loading import STANDARD_INPUT, each_file
from chaseterm.workspace.options import Options
from chaseterm.workspace.saving import save


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "exit codes: 0 done, 1 `--check` found a file to format, 2 bad input"
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="rule files or folders, or - for standard input")
    add("--check", action="store_true", help="write nothing, and name the files that would change")
    add("--dialect", choices=DIALECT_NAMES, help="default: told from name and content")


def run(args: argparse.Namespace) -> int:
    code = 0
    with collector_paused():
        for file in each_file(args.paths, Options(dialect=args.dialect)):
            try:
                code = max(code, _format(file, args.check))
                _report_broken(file)
            except InputError as error:
                print(f"error: {error}", file=sys.stderr)
                code = 2
    return code


def _format(file: RuleFile, check: bool) -> int:
    if file.error:
        raise file.error
    if not file.document.dialect.editable:
        print(f"note: {file.name}: {file.document.dialect.name} is not formatted", file=sys.stderr)
    edits = formatting_edits(file)
    if check:
        if edits:
            print(f"would format {file.name}")
        return int(bool(edits))
    if file.path is None and file.name == STANDARD_INPUT:
        write_as_saved(edited_text(file, edits), file.encoding)
    elif edits:
        save({file: edited_text(file, edits)})
        print(f"formatted {file.name}")
    return 0


def _report_broken(file: RuleFile) -> None:
    document = file.document
    for id_, entry in document.others.items() if document.dialect.editable else ():
        if isinstance(entry, Statement) and entry.kind == "broken":
            problem = entry.problems[0]
            place = Place.within(document.locate(id_), problem.span)
            raise error_at(place, f"{problem.message}; such statements are left as they are")
