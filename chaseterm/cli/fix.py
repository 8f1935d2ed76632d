"""`chaseterm fix`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import NamedTuple

from chaseterm.api.report import EXIT_CODES
from chaseterm.assist import phrases
from chaseterm.assist.repair import KINDS, SAFE_KINDS, Repair, kinds_for, repair, take_up
from chaseterm.cli.common import add_rule_set_arguments, refuse_bad_input, sound_rule_sets, worst
from chaseterm.cli.diff import print_diff
from chaseterm.cli.fix_output import edit_lines
from chaseterm.cli.progress import terminal_job
from chaseterm.cli.streams import write_as_saved
from chaseterm.cli.text_output import printable
from chaseterm.model.answers import Verdict
from chaseterm.model.jobs import Job
from chaseterm.workspace.files import RuleFile, identity_of
from chaseterm.workspace.loading import STANDARD_INPUT
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.saving import save


class _Draft(NamedTuple):
    file: RuleFile  # as it was first read, so that any change on disk since then shows
    original: str
    text: str


class _Standing(NamedTuple):
    verdict: Verdict
    summary: str


class _Outcome(NamedTuple):
    """Of one rule set."""

    before: _Standing
    after: _Standing
    repair: Repair
    remark: str  # why cycles are left
    has_failed: bool  # it changes the meaning, and does not get to the end


_Drafts = dict[str, _Draft]  # by the file's identity


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule_set_arguments(parser)
    add = parser.add_argument
    add("--unsafe", action="store_true", help="also apply the best fixes that change the meaning")
    add("--diff", action="store_true", help="print the changes, and write nothing")
    add(
        "--use",
        action="append",
        choices=KINDS,
        metavar="KIND",
        help="apply this kind of fix, and with --unsafe comment rules out where it will not do; "
        f"repeat it for more, in order of preference: {', '.join(KINDS)}",
    )


def run(args: argparse.Namespace) -> int:
    """Exits as `check` would on the result."""
    drafts: _Drafts = {}
    with terminal_job() as job:
        outcomes = _fix_all(args, drafts, job)
    if is_void := any(outcome.has_failed for outcome in outcomes):
        drafts = {key: draft._replace(text=draft.original) for key, draft in drafts.items()}
    _write(list(drafts.values()), args)
    standings = [outcome.before if is_void else outcome.after for outcome in outcomes]
    for outcome, (verdict, summary) in zip(outcomes, standings, strict=True):
        lines = *_account(outcome, is_void, args.diff), f"{verdict}: {summary}"
        print(*filter(None, lines), sep="\n", file=sys.stderr)
    return worst(EXIT_CODES[standing.verdict] for standing in standings)


def _account(outcome: _Outcome, is_void: bool, is_preview: bool) -> list[str]:
    if outcome.has_failed:
        listed = (f"  {printable(axiom)}" for axiom in outcome.repair.by_hand)
        return [f"nothing was changed: {outcome.remark}", *listed]
    if is_void and outcome.repair.edits:
        return ["nothing was changed: another rule set could not be finished"]
    return [*edit_lines(outcome.repair, is_preview), outcome.remark]


def _fix_all(args: argparse.Namespace, drafts: _Drafts, job: Job) -> list[_Outcome]:
    kinds = kinds_for(args.use or (), args.unsafe)
    outcomes, left = [], []
    for rule_set in sound_rule_sets(args, job):
        outcomes.append(_fix(rule_set, kinds, args.unsafe, drafts, job))
        left.append({_key(file): _text(drafts, _key(file)) for file in rule_set.files})
    # A later rule set may have edited a file of an earlier one.
    outdated = [any(_text(drafts, key) != text for key, text in own.items()) for own in left]
    for place, rule_set in enumerate(sound_rule_sets(args, job) if any(outdated) else ()):
        if outdated[place]:
            outcomes[place] = _checked_again(outcomes[place], rule_set, drafts, job)
    return outcomes


def _fix(
    rule_set: RuleSet, kinds: Sequence[str], unsafe: bool, drafts: _Drafts, job: Job
) -> _Outcome:
    before = _standing(rule_set, job)
    _follow(drafts, rule_set, job)
    originals = {file: file.document.full_text() for file in rule_set.files}
    done = repair(rule_set, kinds, job)
    after = _standing(rule_set, job)
    for file, original in originals.items():
        if file in done.texts or file.path is None:
            first = drafts.get(_key(file), _Draft(file, original, original))
            drafts[_key(file)] = first._replace(text=done.texts.get(file, original))
    is_safe = set(kinds) <= set(SAFE_KINDS)
    has_failed = not (is_safe or done.is_finished) and bool(
        done.edits or done.spent or done.by_hand
    )
    is_left = rule_set.assessment().findings and after.verdict != "terminates"
    remark = _why_left(rule_set, done, is_safe, unsafe) if is_left or has_failed else ""
    return _Outcome(before, after, done, remark, has_failed)


def _checked_again(outcome: _Outcome, rule_set: RuleSet, drafts: _Drafts, job: Job) -> _Outcome:
    _follow(drafts, rule_set, job)
    after = _standing(rule_set, job)
    if outcome.after.verdict == "terminates" != after.verdict:
        remark = f"the fixes for another rule set would leave {rule_set.name} with a cycle"
        return outcome._replace(remark=remark, has_failed=True)
    is_moot = after.verdict == "terminates" and not outcome.has_failed
    return outcome._replace(after=after, remark="" if is_moot else outcome.remark)


def _standing(rule_set: RuleSet, job: Job) -> _Standing:
    assessment = rule_set.settle(job)
    refuse_bad_input(rule_set)
    return _Standing(assessment.verdict, phrases.summary(assessment))


def _key(file: RuleFile) -> str:
    return identity_of(file.path) if file.path else file.name


def _text(drafts: _Drafts, key: str) -> str | None:
    return drafts[key].text if key in drafts else None


def _follow(drafts: _Drafts, rule_set: RuleSet, job: Job) -> None:
    """So that the fixes to a file that is in several rule sets follow on from each other."""
    texts = {file: _text(drafts, _key(file)) for file in rule_set.files if drafts}
    take_up(rule_set, {file: text for file, text in texts.items() if text is not None}, job)


def _why_left(rule_set: RuleSet, done: Repair, is_safe: bool, unsafe: bool) -> str:
    if done.spent:
        return f"no more fixes were tried: {done.spent}" if is_safe else done.spent
    if done.by_hand:
        return (
            "change these axioms by hand, as none is one stretch of text, and then run `fix` again"
        )
    if not any(dialect.editable or dialect.has_axioms for dialect in rule_set.members.dialects):
        return "files of this dialect are never rewritten; `chaseterm check` shows the cycles"
    if done.is_finished:
        return "the cycles that are left are latent or have an `ignore` comment"
    if unsafe:
        return "no fix was found for some cycles; `chaseterm check` shows them"
    if is_safe and done.has_skipped:
        return "safe fixes are rare here: `--budget` looks for longer, and `--unsafe` finishes"
    if is_safe:
        return "no safe fix is left; `--unsafe --diff` shows those that change the meaning"
    return "these kinds of fix leave some cycles; with `--unsafe`, rules are commented out for them"


def _write(drafts: Sequence[_Draft], args: argparse.Namespace) -> None:
    if args.diff:
        for draft in drafts:
            print_diff(*draft)
        return
    save({file: text for file, original, text in drafts if file.path and text != original})
    for file, _, text in drafts:
        if file.path is None and file.name == STANDARD_INPUT:
            write_as_saved(text, file.encoding)
