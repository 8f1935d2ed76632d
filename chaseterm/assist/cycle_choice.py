"""Chooses the cycles to show. A real ontology has far more than anyone can read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from chaseterm.analysis.findings import Finding, GraphFinding, Witness
from chaseterm.analysis.graph.cycles import Cycle, CycleFinder
from chaseterm.assist.diagnostic import MOST_IN_A_FILE
from chaseterm.workspace.rule_set import RuleSet

# Up to this many rules on cycles, all are explained anew after each edit. Past it, an explanation
# is kept while its rules last, and only so much work goes into finding more.
_FEW = 100
# Each message is sent again on every keystroke, so a huge tangle gets fewer.
_TANGLE, _SHOWN_OF_A_TANGLE = 5000, 100
_CANDIDATES = 800
_FIRST_EFFORT = 2_000_000
_LATER_EFFORT = 60_000
_URGENCY = {"proven": 1, "unproven": 2, "latent": 3}


class Shown(NamedTuple):
    rule: int
    finding: Finding
    cycle: Cycle
    witness: Witness | None

    @property
    def invents(self) -> bool:
        return self.rule in self.finding.inventors


def urgency(finding: Finding) -> int:
    return 0 if finding.known else _URGENCY[finding.kind]


class FindingIndex:
    """Each rule's most urgent finding; one in which it invents comes before one in which not."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        self._largest = max(findings, key=lambda finding: len(finding.rules), default=None)
        self._others: dict[int, list[Finding]] = {}
        for finding in findings:
            if finding is not self._largest:
                for id_ in finding.rules:
                    self._others.setdefault(id_, []).append(finding)
        self._large = self._largest.rules if self._largest else ()
        self.size = len(self._large) + sum(id_ not in self._large for id_ in self._others)
        self.inventors = [finding.inventors for finding in findings]

    @property
    def room(self) -> int:
        """How many rules of a file to show. Some is left for the other kinds of diagnostic."""
        return MOST_IN_A_FILE - 20 if self.size <= _TANGLE else _SHOWN_OF_A_TANGLE

    def all(self, id_: int) -> list[Finding]:
        found = self._others.get(id_, [])
        return [*found, self._largest] if self._largest and id_ in self._large else found

    def best(self, id_: int) -> list[Finding]:
        found = self.all(id_)
        if len(found) < 2:
            return found
        ranks = [(id_ not in finding.inventors, urgency(finding)) for finding in found]
        return [finding for finding, rank in zip(found, ranks, strict=True) if rank == min(ranks)]

    def invents(self, id_: int) -> bool:
        return any(id_ in finding.inventors for finding in self.all(id_))

    def rules(self) -> Iterator[int]:
        return chain(self._large, (id_ for id_ in self._others if id_ not in self._large))


def explain_rule(rule_set: RuleSet, id_: int, index: FindingIndex | None = None) -> Shown | None:
    """The shortest cycle through one rule, if it is on any."""
    index = index or FindingIndex(rule_set.assessment().findings)
    order = rule_set.statements.order
    options = [(finding, finding.cycle_through(id_)) for finding in index.best(id_)]
    if not options:
        return None
    if len(options) > 1:
        options.sort(key=lambda o: (len(o[1].steps), [(order(s.rule), s[1:]) for s in o[1].steps]))
    finding, cycle = options[0]
    return Shown(id_, finding, cycle, finding.witness(cycle))


class Choice(NamedTuple):
    shown: list[Shown]  # the most useful first
    more: int  # rules on cycles that are left out


def choose_cycles(rule_set: RuleSet) -> Choice:
    assessment = rule_set.assessment()
    kept = rule_set.memo.get("choice")
    if kept and kept[0] is assessment:
        choice: Choice = kept[1]
        return choice
    index = FindingIndex(assessment.findings)
    order = rule_set.statements.order
    found = (_explain_all if index.size <= _FEW else _explain_some)(rule_set, index)
    found.sort(key=lambda s: (not s.invents, urgency(s.finding), len(s.cycle.steps), order(s.rule)))
    if index.size > _FEW:
        found = _capped(rule_set, index, found)
    choice = Choice(found, index.size - len(found))
    rule_set.memo["choice"] = assessment, choice
    return choice


def _basis(finding: Finding) -> object:
    graph = finding.finder.graph if isinstance(finding, GraphFinding) else finding
    return graph, finding.kind, finding.known


def _context(rule_set: RuleSet) -> tuple[object, ...]:
    assessment = rule_set.assessment()
    return assessment.chase, assessment.assumes, rule_set.setting().rows_version


def _still_true(rule_set: RuleSet, index: FindingIndex, context: object) -> dict[int, Shown]:
    """The last explanations that were made in this context, and whose rules are still there."""
    exists = rule_set.statements.engine.rules.__contains__
    earlier_context, earlier = rule_set.memo.get("explained", (None, []))
    found: dict[int, Shown] = {}
    for shown in earlier if earlier_context == context else ():
        needed = shown.witness.rules if shown.witness else shown.cycle.rules
        for finding in index.best(shown.rule) if all(map(exists, needed)) else ():
            if _basis(finding) == _basis(shown.finding):
                found[shown.rule] = Shown(shown.rule, finding, shown.cycle, shown.witness)
    return found


def _explain_all(rule_set: RuleSet, index: FindingIndex) -> list[Shown]:
    # Most keystrokes fall in a half-typed statement, and change no rule.
    context = _context(rule_set), rule_set.statements.engine.positions.version
    found = _still_true(rule_set, index, context)
    explained = (found.get(id_) or explain_rule(rule_set, id_, index) for id_ in index.rules())
    shown = list(filter(None, explained))
    rule_set.memo["explained"] = context, shown
    return shown


def _explain_some(rule_set: RuleSet, index: FindingIndex) -> list[Shown]:
    statements, assessment = rule_set.statements, rule_set.assessment()
    context = _context(rule_set)
    found = _still_true(rule_set, index, context)
    finders: set[CycleFinder] = {
        finding.finder for finding in assessment.findings if isinstance(finding, GraphFinding)
    }
    effort = _LATER_EFFORT if found else _FIRST_EFFORT
    wanted = [id_ for id_ in statements.recent if index.all(id_)]
    inventors, room = sum(map(len, index.inventors)), index.room
    lacking = len(found) < (inventors if inventors <= room // 2 else room // 5)
    more = _candidates(rule_set, index) if lacking else ()
    for place, id_ in enumerate(chain(wanted, more)):
        if place >= len(wanted) and found and sum(finder.work for finder in finders) > effort:
            break
        if id_ not in found and (shown := explain_rule(rule_set, id_, index)):
            found[id_] = shown
    rule_set.memo["explained"] = context, []
    return list(found.values())


def _candidates(rule_set: RuleSet, index: FindingIndex) -> Iterator[int]:
    """Rules that invent on a cycle, taken from each file in turn."""
    statements = rule_set.statements
    if sum(map(len, index.inventors)) <= _CANDIDATES:
        return iter(sorted(set().union(*index.inventors), key=statements.order))
    largest = max(index.inventors, key=len)
    rest = set().union(*(ids for ids in index.inventors if ids is not largest))

    def in_file(ids: Iterator[int]) -> Iterator[int]:
        return islice((id_ for id_ in ids if id_ in largest or id_ in rest), _CANDIDATES)

    files = [
        in_file(chain.from_iterable(block.ids for block in file.document.text.blocks))
        for file in statements.files
    ]
    return _in_turn(files)


def _in_turn(sources: list[Iterator[int]]) -> Iterator[int]:
    while sources:
        taken = [(source, next(source, None)) for source in sources]
        sources = [source for source, id_ in taken if id_ is not None]
        yield from (id_ for _, id_ in taken if id_ is not None)


def _capped(rule_set: RuleSet, index: FindingIndex, ranked: list[Shown]) -> list[Shown]:
    """Takes whole cycles, with the rules that carry them round, until each file is full."""
    statements = rule_set.statements
    recent = set(statements.recent)
    taken: dict[int, Shown] = {}
    counts: Counter[object] = Counter()
    kept = []

    def take(shown: Shown) -> bool:
        file = statements.file_of(shown.rule)
        if shown.rule not in taken and counts[file] < index.room:
            taken[shown.rule] = shown
            counts[file] += 1
        return shown.rule in taken

    for shown in sorted(ranked, key=lambda shown: shown.rule not in recent):
        if take(shown):
            kept.append(shown)
            for step in shown.cycle.steps[: index.room]:
                if step.rule not in taken and not index.invents(step.rule):
                    take(Shown(step.rule, *shown[1:]))
    rule_set.memo["explained"] = rule_set.memo["explained"][0], kept
    first = [shown for shown in ranked if shown.rule in taken]
    chosen = {shown.rule for shown in first}
    return first + [shown for id_, shown in taken.items() if id_ not in chosen]
