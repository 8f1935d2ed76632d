"""The command: a module for each subcommand, with `add_arguments(parser)` and `run(args)`."""

from __future__ import annotations

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise
from typing import NoReturn

from chaseterm import __version__
from chaseterm.cli.streams import is_closed_pipe, prepare_streams
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import BudgetSpent

COMMANDS = {
    "check": "say whether the chase stops, and if not, why",
    "fix": "repair cycles in place",
    "size": "count the atoms that the chase ends with, without running it",
    "classify": "say which known classes the rules are in",
    "graph": "draw the cycles of the dependency graph",
    "simplify": "print the rules simplified by shapes",
    "chase": "run a bounded chase and print the facts",
    "shapes": "find the shapes of the rows of a data source",
    "generate": "generate random rules or data",
    "format": "lay out rule files",
    "convert": "print rules in another dialect",
    "explain": "say what a diagnostic's code or a method's name means",
    "server": "run the language server",
    "completion": "print a script that completes this command in a shell",
}
_EXIT_CODES = "exit codes: 0 terminates, 1 does not terminate, 2 bad input, 3 unknown"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.print_usage(sys.stderr)
        raise InputError(message)


def build_parser(wanted: Sequence[str] = tuple(COMMANDS)) -> argparse.ArgumentParser:
    """Loads only the wanted commands' modules."""
    parser = _Parser(
        prog="chaseterm",
        description="Tells whether the chase of existential rules (TGDs) stops.",
        epilog=_EXIT_CODES,
    )
    parser.add_argument("--version", action="version", version=f"chaseterm {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        if name in wanted or not wanted:
            command = commands.add_parser(name, help=summary, description=summary)
        if name in wanted:
            import_module(f"{__name__}.{name}").add_arguments(command)
    return parser


def run(arguments: Sequence[str]) -> int:
    parser = build_parser([name for name in arguments[:1] if name in COMMANDS])
    try:
        args = parser.parse_args(arguments)
        code: int = import_module(f"{__name__}.{args.command}").run(args)
        sys.stdout.flush()
    except InputError as error:
        words = [word for argument in arguments for word in argument.split("=", 1)]
        if words[:1] == ["check"] and ("--format", "json") in pairwise(words):
            from chaseterm.api.checking import failure_report
            from chaseterm.workspace.options import Options

            print(failure_report(error, Options()).to_json())
        return _complain(str(error), 2)
    except BudgetSpent as spent:
        return _complain(str(spent), 3)
    except MemoryError:
        return _complain("the memory ran out; lower the `[limits]` in chaseterm.toml", 3)
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if is_closed_pipe(error):
            return 141
        return _complain(f"{error.filename or 'the output'}: {error.strerror or error}", 2)
    return code


def _complain(message: str, code: int) -> int:
    print(f"error: {message}", file=sys.stderr)
    return code


def main() -> NoReturn:
    prepare_streams()
    is_check = sys.argv[1:2] == ["check"]
    if is_check:
        gc.disable()  # for good: one pass over a million rules would add a tenth to the time
    try:
        code = run(sys.argv[1:])
    except Exception:
        import traceback

        # Python's own exit code for a crash, 1, would read as a verdict.
        traceback.print_exc()
        code = _complain("this is a fault in chaseterm itself; no verdict was reached", 2)
    if code in (130, 141) or is_check:
        # Skips freeing a million rules one by one, and flushing into a closed pipe.
        import atexit

        atexit._run_exitfuncs()
        sys.stderr.flush()
        os._exit(code)
    sys.exit(code)
