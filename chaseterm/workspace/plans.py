"""Which files form a rule set, and under which options: the same for the command and the editor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from chaseterm.model.gaps import Gap, GapKind
from chaseterm.syntax.sample import scenario_of
from chaseterm.workspace.config import Config, RuleSetConfig
from chaseterm.workspace.files import identity_of
from chaseterm.workspace.folders import Entry, gaps_of, ontologies_left_out, selects, walk
from chaseterm.workspace.globs import Glob
from chaseterm.workspace.options import Options

Namer = Callable[[Path], str]  # gives a file's name in messages


class Plan(NamedTuple):
    name: str
    paths: tuple[Path, ...]
    options: Options
    is_open_ended: bool = False  # a file that appears on disk may join it


def configured_plan(
    config: Config,
    rule_set: RuleSetConfig,
    options: Options,
    name_of: Namer,
    opened: Sequence[Path] = (),
) -> Plan:
    """`opened` are the editor's files, which may not be on disk yet."""
    opened = [path for path in opened if config.holds(rule_set, path)]
    exclude = config.globs(rule_set.exclude)
    entries: list[Entry] = []
    faults = []
    for pattern, glob in zip(rule_set.files, config.globs(rule_set.files), strict=True):
        found = sorted(walk(glob, exclude), key=lambda entry: entry.path)
        entries += found
        # A glob that finds nothing would silently leave out the rules that it was meant for.
        if not (
            any(not entry.doubt for entry in found)
            or any(selects(glob, path, exclude) for path in opened)
            or any(not entry.doubt for entry in walk(glob))
        ):
            fault = f"no file matches `{pattern}` of the rule set `{rule_set.name}`"
            faults.append(nothing_found(fault, name_of(config.path), gaps_of(found, name_of)))
    options = options.over(config, rule_set).with_gaps(faults)
    return _plan(rule_set.name, [*entries, *map(Entry, opened)], options, name_of)


def scenario_plan(
    path: Path, options: Options, name_of: Namer, opened: Sequence[Path] = ()
) -> Plan:
    """A file on its own, unless it is one of a ChaseBench scenario's."""
    scenario = scenario_of(path.name)
    if scenario is None:
        return Plan(name_of(path), (path,), options)
    from glob import escape

    beside = set(map(Entry, opened))
    beside.update(walk(Glob(path.parent, [f"{escape(scenario)}[.-]*"])))
    own = [
        entry
        for entry in sorted(beside, key=lambda entry: entry.path)
        if entry.path == path.parent  # it cannot be listed
        or (entry.path.parent == path.parent and scenario_of(entry.path.name) == scenario)
    ]
    return _plan(scenario, own, options, name_of)


def nothing_found(fault: str, file: str, passed_over: Sequence[Gap]) -> Gap:
    return Gap(GapKind.BAD_INPUT, "; ".join([fault, *(g.reason for g in passed_over[:1])]), file)


def _plan(name: str, entries: Sequence[Entry], options: Options, name_of: Namer) -> Plan:
    paths: dict[str, Path] = {}
    for path in (entry.path for entry in entries if not entry.doubt):
        paths.setdefault(identity_of(path), path)
    options = options.with_gaps(gaps_of(entries, name_of))
    options = options._replace(left_out=ontologies_left_out(entries, name_of))
    return Plan(name, tuple(paths.values()), options, is_open_ended=True)
