"""`chaseterm check`."""

from __future__ import annotations

import argparse
import re
import sys
from pathlib import Path

from chaseterm.api.checking import Checked, collector_paused, failure_report, run_check
from chaseterm.api.report import json_pieces
from chaseterm.cli.common import add_rule_set_arguments, loaders, options_of, worst
from chaseterm.cli.progress import terminal_job
from chaseterm.model.errors import InputError

# Freeing a large rule set takes a tenth as long as checking it, so that is left to the exit.
_kept: list[Checked] = []


def _atoms(text: str) -> int:
    written = re.fullmatch(r"([0-9]{1,400})(?:[eE]([0-9]{1,3}))?", re.sub("[,_]", "", text))
    if not written:
        raise argparse.ArgumentTypeError(f"expected a number such as 50000 or 1e9, not {text!r}")
    return int(written[1] + "0" * int(written[2] or 0))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule_set_arguments(parser)
    add = parser.add_argument
    add("--format", choices=("text", "json", "sarif", "github"), default="text")
    add("--stats", action="store_true", help="also give the graph's size and each phase's time")
    add(
        "--max-size",
        type=_atoms,
        metavar="ATOMS",
        help="exit with 1 if the chase ends with more atoms than this, and with 3 if it may",
    )
    baseline = parser.add_mutually_exclusive_group().add_argument
    baseline(
        "--baseline", type=Path, metavar="FILE", help="exit with 0 if the file knows every cycle"
    )
    baseline("--write-baseline", type=Path, metavar="FILE", help="record today's cycles as known")
    add(
        "--method",
        choices=("auto", "materialise"),
        default="auto",
        help="materialise: chase until the fixpoint or a bound, in place of the usual criteria",
    )
    add(
        "--certificate",
        action="store_true",
        help="also give the derivation behind does-not-terminate, replayed by a separate checker",
    )


def run(args: argparse.Namespace) -> int:
    options = options_of(args)._replace(
        materialise=args.method == "materialise", max_size=args.max_size, baseline=args.baseline
    )
    target = args.write_baseline
    if target:
        from chaseterm.cli.recording import earlier_records, write_baseline

        earlier = earlier_records(target)
    with collector_paused(), terminal_job() as job:
        try:
            results = [
                run_check(load, options, job, args.stats, records=bool(target))
                for load in loaders(args, options, job)
            ]
        except InputError as error:
            results = [Checked(failure_report(error, options))]
    _kept[:] = results
    if target:
        write_baseline(target, results, earlier, is_every_set=not args.paths)
    elif not args.paths and any(checked.report.baseline for checked in results):
        from chaseterm.cli.recording import note_strays

        note_strays(results)
    if args.format == "sarif":
        from chaseterm.cli.ci_output import sarif

        print(sarif(results))
    else:
        for checked in results:
            _print(checked, args, named=not args.paths)
    return worst(checked.report.exit_code for checked in results)


def _print(checked: Checked, args: argparse.Namespace, named: bool) -> None:
    certificate = None
    if args.certificate and checked.rule_set:
        from chaseterm.api.certifying import certificate_of

        certificate = certificate_of(checked.rule_set)
    if args.format == "json":
        extra = {"certificate": certificate} if args.certificate else None
        sys.stdout.writelines([*json_pieces(checked.report, extra), "\n"])
    elif args.format == "github":
        from chaseterm.cli.ci_output import github

        print(github(checked.report))
    else:
        from chaseterm.cli.text_output import print_checked

        print_checked(checked, named, certificate)
