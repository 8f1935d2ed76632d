"""From breaches and gaps to a yes, a no or an unknown for each class."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import cache, cached_property, partial
from typing import NamedTuple

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.saturation import Full
from chaseterm.analysis.classes import by_rule
from chaseterm.analysis.classes.acyclicity import Acyclicity, weakly_acyclic
from chaseterm.analysis.classes.breach import Breach, Rules, first_of
from chaseterm.analysis.classes.dependencies import acyclic_dependencies
from chaseterm.analysis.classes.sticky import sticky
from chaseterm.analysis.classes.warded import warded
from chaseterm.analysis.engine import Engine
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.setting import Setting
from chaseterm.model.answers import Holds
from chaseterm.model.gaps import ABOUT_TEXT, Gap, GapKind
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.limits import Limits
from chaseterm.model.templates import Template


class Judgement(NamedTuple):
    holds: Holds
    breach: Breach | None = None  # for an unknown, the rule that leaves it open
    gap: Gap | None = None
    failure: str = ""


class _Part:
    """Some of the rules, with what several classes need of them."""

    def __init__(
        self, rules: Rules, limits: Limits, meter: Meter, graph: PositionGraph | None = None
    ) -> None:
        self.rules, self.meter, self._limits, self._graph = rules, meter, limits, graph

    @cached_property
    def weak(self) -> Breach | None:
        return weakly_acyclic(self.rules, self._graph or PositionGraph(self.rules, oblivious=False))

    @cached_property
    def acyclicity(self) -> Acyclicity:
        return Acyclicity(self.rules, self._limits, self.meter)

    def without(self, ids: Collection[int]) -> _Part:
        kept = {id_: rule for id_, rule in self.rules.items() if id_ not in ids}
        return _Part(kept, self._limits, self.meter) if ids else self


class _Class(NamedTuple):
    breach: Callable[[_Part], Breach | None]
    # It assumes the worst of computed values, so a breach counts only if it does without them.
    follows_values: bool = False
    compares_constants: bool = False
    within: str = ""  # for a criterion of termination: a quicker one that implies it


def _each_rule(flaw_of: Callable[[Template], by_rule.Flaw]) -> _Class:
    return _Class(lambda part: by_rule.first_breach(part.rules, flaw_of))


_by_matching = partial(_Class, follows_values=True, compares_constants=True)
CLASSES = {
    "datalog": _each_rule(by_rule.datalog),
    "linear": _each_rule(by_rule.linear),
    "guarded": _each_rule(by_rule.guarded),
    "frontier-guarded": _each_rule(by_rule.frontier_guarded),
    "frontier-one": _each_rule(by_rule.frontier_one),
    "sticky": _Class(lambda part: sticky(part.rules)),
    "warded": _Class(lambda part: warded(part.rules), follows_values=True),
    "wa": _Class(lambda part: part.weak),
    "ja": _Class(lambda part: part.acyclicity.joint(), follows_values=True, within="wa"),
    "agrd": _by_matching(lambda part: acyclic_dependencies(part.rules, part.meter)),
    "msa": _by_matching(lambda part: part.acyclicity.summarising(), within="ja"),
    "mfa": _by_matching(lambda part: part.acyclicity.faithful(), within="msa"),
}
_COMPUTES = "it computes a value, and the answer may turn on what such values are"
_ABOUT_CONSTANTS = frozenset({GapKind.MERGED_VALUES, GapKind.SPLIT_CONSTANTS})
_ENDLESS = "on some database it feeds on its own values for ever"


def judge(
    engine: Engine, setting: Setting, misread: Collection[int], job: Job
) -> Iterator[tuple[str, Judgement]]:
    """The setting is of the semi-oblivious chase on any database. `misread` rules prove nothing."""
    whole = _Part(engine.rules, setting.limits, Meter(job), engine.positions)
    computing = [id_ for id_, rule in whole.rules.items() if rule[0].computed]
    without = cache(whole.without)
    endless = _endless(engine, setting)
    held: set[str] = set()

    def on_rules(wanted: _Class) -> Judgement:
        if wanted.within and endless:
            return Judgement("no", endless)
        unsure = computing if wanted.follows_values else []
        if breach := wanted.breach(without(frozenset([*misread, *unsure]))):
            return Judgement("no", breach)
        if unsure and wanted.breach(whole):
            return Judgement("unknown", Breach(unsure[0], _COMPUTES))
        return Judgement("yes")

    def despite_gaps(wanted: _Class) -> Judgement:
        found = on_rules(wanted)
        for gap in setting.gaps if found.holds != "unknown" else ():
            if gap.kind in _ABOUT_CONSTANTS and wanted.compares_constants:
                return Judgement("unknown", gap=gap)
            if gap.kind in ABOUT_TEXT and found.holds == "yes":
                return Judgement("unknown", gap=gap)
        return found

    for name, wanted in CLASSES.items():
        try:
            found = Judgement("yes") if wanted.within in held else despite_gaps(wanted)
        except BudgetSpent as spent:
            found = Judgement("unknown", failure=str(spent))
        except Full:
            failure = f"a chase needs more atoms than {setting.limits.describe('chase_atoms')}"
            found = Judgement("unknown", failure=failure)
        if found.holds == "yes":
            held.add(name)
        yield name, found


def _endless(engine: Engine, setting: Setting) -> Breach | None:
    """What the quick criteria prove endless meets no criterion of termination."""
    proven = [f.inventors for f in engine.assess(setting).findings if f.kind == "proven"]
    return first_of(engine.rules, proven, _ENDLESS)
