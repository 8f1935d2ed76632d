"""`chaseterm fix`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator

from chaseterm.api.report import EXIT_CODES
from chaseterm.assist import phrases
from chaseterm.assist.diagnostics.cycles import CODES
from chaseterm.assist.fixes import Fix, cycle_fixes
from chaseterm.cli.common import add_rule_set_arguments, refuse_bad_input, sound_rule_sets, worst
from chaseterm.cli.diff import print_diff
from chaseterm.cli.progress import terminal_job
from chaseterm.cli.streams import write_as_saved
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.workspace.files import identity_of
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.saving import save


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule_set_arguments(parser)
    add = parser.add_argument
    add("--unsafe", action="store_true", help="also apply the best fixes that change the meaning")
    add("--diff", action="store_true", help="print the changes, and write nothing")


def run(args: argparse.Namespace) -> int:
    """Exits as `check` would on the result."""
    codes = []
    unsaved: dict[str, str] = {}
    for rule_set in sound_rule_sets(args, Job()):
        _take_up(unsaved, rule_set)
        originals = {file: file.document.full_text() for file in rule_set.files}
        lines, ending = [], ""
        try:
            with terminal_job() as job, job.within(rule_set.options.budget):
                for line in _repair(rule_set, args.unsafe, job):
                    lines.append(f"{'would fix' if args.diff else 'fixed'} {line}")
        except BudgetSpent as spent:
            ending = f"no more fixes were tried: {spent}"  # each so far was checked, and is kept
        for file, original in originals.items():
            text = file.document.full_text()
            if args.diff:
                print_diff(file, original, text)
                if file.path and text != original:
                    unsaved[identity_of(file.path)] = text
            elif file.path is None and "-" in args.paths:
                write_as_saved(text, file.encoding)
            elif text != original:
                save(file, text)
        assessment = rule_set.assessment()
        if assessment.findings and assessment.verdict != "terminates":
            lines.append(ending or _why_not_fixed(rule_set, args.unsafe))
        print(
            *lines,
            f"{assessment.verdict}: {phrases.summary(assessment)}",
            sep="\n",
            file=sys.stderr,
        )
        codes.append(EXIT_CODES[assessment.verdict])
    return worst(codes)


def _take_up(unsaved: dict[str, str], rule_set: RuleSet) -> None:
    """So that the diffs of a file that is in several rule sets follow on from each other."""
    for file in rule_set.files if unsaved else ():
        if file.path and (text := unsaved.get(identity_of(file.path))) is not None:
            rule_set.apply(file.edit(0, len(file.text), text))


def _why_not_fixed(rule_set: RuleSet, unsafe: bool) -> str:
    if not any(file.document.dialect.editable for file in rule_set.files):
        return "files of this dialect are never rewritten; `chaseterm check` shows the cycles"
    if unsafe:
        return "no fix was found for the cycles that are left; `chaseterm check` shows them"
    return "no safe fix is left; `--unsafe --diff` shows those that change the meaning"


def _repair(rule_set: RuleSet, unsafe: bool, job: Job) -> Iterator[str]:
    """Each fix takes one rule off the cycles and puts none on, so this ends."""
    for allow_unsafe in (False, True)[: 1 + unsafe]:
        hopeless: set[int] = set()
        while culprits := [id_ for id_ in _culprits(rule_set, job) if id_ not in hopeless]:
            for done, id_ in enumerate(culprits):
                job.progress("Trying fixes", done / len(culprits))
                exists = id_ in rule_set.view.rules
                fixes = cycle_fixes(rule_set, id_, allow_unsafe, job) if exists else iter(())
                fix = next(fixes, None)
                if fix is None:
                    hopeless.add(id_)
                    continue
                name = rule_set.statements.file_of(id_).name
                yield f"{name}: {fix.title[:1].lower()}{fix.title[1:]}"
                _apply(rule_set, fix)
                if rule_set.assessment().is_open or rule_set.links:
                    break  # the rest may be harmless now, which only the slower work can tell


def _culprits(rule_set: RuleSet, job: Job) -> list[int]:
    """A cycle that the data does not start, or whose message is hidden, is left alone."""
    assessment, statements = rule_set.settle(job), rule_set.statements
    refuse_bad_input(rule_set)
    ids = {
        id_
        for finding in assessment.findings
        for id_ in (finding.inventors if finding.kind != "latent" else ())
        if CODES[finding.kind] not in statements.contents.ignored.get(id_, ())
    }
    return sorted(ids, key=statements.order)


def _apply(rule_set: RuleSet, fix: Fix) -> None:
    files = {file.document: file for file in rule_set.files}
    for (document, span), text in sorted(fix.edits, key=lambda e: e.place.span, reverse=True):
        rule_set.apply(files[document].edit(*span, text))
