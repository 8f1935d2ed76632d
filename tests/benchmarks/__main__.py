"""Runs the benchmarks, and prints their results as Markdown. See docs/performance.md."""

import argparse
import compileall
import os
import sys
import time
from pathlib import Path

import pytest

from tests.benchmarks import against, page
from tests.benchmarks.measure import WrongAnswer
from tests.benchmarks.parts import GROUPS, PARTS
from tests.benchmarks.settings import SCALES, Settings
from tests.benchmarks.workloads import FAMILIES
from tests.support.environment import ROOT

# The least value of each size that can be given by itself.
_SIZES = {"rules": 200, "rows": 100, "repeats": 1, "edits": 1, "paper_rules": 100, "paper_rows": 20}


def _parse(arguments):
    parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
    add, names = parser.add_argument, [*GROUPS, *PARTS]
    add("names", nargs="*", metavar="NAME", help=f"default: all. Of: {', '.join(names)}")
    add("--scale", choices=SCALES, default="full", help="default: full")
    for size in _SIZES:
        add(f"--{size.replace('_', '-')}", type=int, metavar="N", help="in place of the scale's")
    add("--family", dest="families", action="append", choices=FAMILIES, help="may be repeated")
    add("--format", dest="formats", action="append", choices=("text", "json"), help="of check")
    add("--out", type=Path, metavar="FOLDER", help="for the tables and plots")
    add("--cache", type=Path, metavar="FOLDER", help="for the generated workloads")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--update-docs", action="store_true", help="rewrite these parts' figures in docs/")
    add("--against", metavar="REF", help="compare this checkout with that commit")
    args = parser.parse_intermixed_args(arguments)
    for name in set(args.names) - set(names):
        parser.error(f"there is no part {name}; choose from {', '.join(names)}")
    known = against.SUBJECTS if args.against else PARTS
    for name in set(args.names) & set(PARTS) - set(known):
        parser.error(f"{name} cannot be compared; choose from {', '.join(known)}")
    chosen = (part for name in args.names or known for part in GROUPS.get(name, [name]))
    args.names = [part for part in dict.fromkeys(chosen) if part in known]
    if args.against:
        args.formats = args.formats or ["text"]
        try:
            args.against = against.exported(args.against, _settings(args).cache)
        except LookupError as error:
            parser.error(str(error))
    for size, least in _SIZES.items():
        if getattr(args, size) is not None and getattr(args, size) < least:
            parser.error(f"--{size.replace('_', '-')} must be at least {least}")
    return args


def _settings(args):
    given = {k: v for k, v in vars(args).items() if k in Settings._fields and v is not None}
    given |= {key: tuple(value) for key, value in given.items() if isinstance(value, list)}
    given |= {key: value.resolve() for key, value in given.items() if isinstance(value, Path)}
    return SCALES[args.scale]._replace(**given)


def _options(args):
    """Those that bear on the figures."""
    given = [("scale", args.scale), *((size, getattr(args, size)) for size in _SIZES)]
    return " ".join(f"--{name.replace('_', '-')} {value}" for name, value in given if value)


def _run(name, settings, args):
    stem = f"{name}-against" if args.against else name
    for stale in settings.out.glob(f"{stem}.*"):
        stale.unlink()
    if args.against:
        results = [against.compare(name, settings, args.against)]
    else:
        results = PARTS[name](settings)
    markdown = "\n\n".join(result.markdown() for result in results)
    print(markdown, flush=True)
    (settings.out / f"{stem}.md").write_text(markdown + "\n")
    if args.update_docs:
        note = f"`{_options(args)}`; {page.hardware()}; load average {os.getloadavg()[0]:.1f}."
        if not page.update(name, results, settings.out.glob(f"{name}.png"), note):
            print("\nThe docs have no place for these.")
    return results


def main(arguments=None):
    args = _parse(arguments)
    settings, wrong, results = _settings(args), [], []
    settings.out.mkdir(parents=True, exist_ok=True)
    # pip does this on installing, and an editable install may be set never to.
    for tree in filter(None, (ROOT, args.against)):
        for package in ("chaseterm", "server", "grammars"):
            compileall.compile_dir(tree / package, quiet=1)
    print(page.hardware())
    for name in args.names:
        print(f"\n## {name}\n", flush=True)
        started = time.perf_counter()
        try:
            results += _run(name, settings, args)
        except pytest.skip.Exception as skipped:
            print(f"Skipped: {skipped}")
        except WrongAnswer as error:
            print(f"WRONG ANSWER: {error}")
            wrong.append(name)
        print(f"\n({time.perf_counter() - started:.0f} s)", flush=True)
    if args.against and results:
        print(f"\n{against.summary(results)}")
    print(f"\nThe tables and plots are in {settings.out}")
    if wrong:
        print(f"Wrong answers in: {', '.join(wrong)}", file=sys.stderr)
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
