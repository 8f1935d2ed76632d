"""Chooses the cycles to show. A real ontology has far more than anyone can read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from heapq import nsmallest
from itertools import chain, islice, takewhile
from typing import NamedTuple

from chaseterm.analysis.findings import Assessment, Finding, Witness
from chaseterm.analysis.view import Cycle, effort_meter
from chaseterm.assist.diagnostic import MOST_IN_A_FILE
from chaseterm.assist.tangles import Ranking, Tangle, Tangles, rank_causes, standing
from chaseterm.workspace.rule_set import RuleSet

# Up to this many rules on cycles, all are explained anew after each edit. Past it, an explanation
# is kept while its rules last, and only so much work goes into finding more.
_FEW = 100
# Each message is sent again on every keystroke, so a huge tangle gets fewer.
_TANGLE, _SHOWN_OF_A_TANGLE = 5000, 100
_CANDIDATES, _CANDIDATES_A_MESSAGE = 800, 2
_MOST_IN_ALL = 1000  # however many files there are
_FIRST_EFFORT = 2_000_000
_LATER_EFFORT = 60_000
# Past `_FEW`, only the largest tangles are ranked, and only as far as so many edges go.
_MOST_RANKED = 5
_FIRST_RANKING, _LATER_RANKING = 20_000, 100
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
        self._shared: set[int] = set()  # the rules of several findings
        for finding in findings:
            if finding is not self._largest:
                for id_ in finding.rules:
                    if id_ in self._others:
                        self._others[id_].append(finding)
                        self._shared.add(id_)
                    else:
                        self._others[id_] = [finding]
        self._large = self._largest.rules if self._largest else ()
        in_both = list(filter(self._large.__contains__, self._others))
        self._shared.update(in_both)
        self.size = len(self._large) + len(self._others) - len(in_both)
        self.inventors = [finding.inventors for finding in findings]

    def tangles(self) -> Tangles:
        return Tangles(map(self.all, self._shared))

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

    def shortest_then_as_written(cycle: Cycle) -> tuple[object, ...]:
        order = rule_set.statements.order
        return len(cycle.steps), [(order(step.rule), step) for step in cycle.steps]

    options = [(finding, finding.cycle_through(id_)) for finding in index.best(id_)]
    if not options:
        return None
    if len(options) > 1:
        options.sort(key=lambda option: shortest_then_as_written(option[1]))
    finding, cycle = options[0]
    return Shown(id_, finding, cycle, finding.witness(cycle))


class Choice(NamedTuple):
    shown: list[Shown]  # the most urgent first, and of those the shortest
    more: int  # rules on cycles that are left out
    tangles: Tangles
    rankings: Mapping[Tangle, Ranking]  # the largest first

    def causes_first(self) -> list[Shown]:
        """`shown`, with the rules to change first ahead of all that are no more urgent."""
        places = {id_: n for n, id_ in enumerate(_causes(self.rankings))}
        if not places:
            return self.shown

        def usefulness(shown: Shown) -> tuple[bool, int, int]:
            leads = shown.rule in places or shown.invents
            return not leads, urgency(shown.finding), places.get(shown.rule, len(places))

        return sorted(self.shown, key=usefulness)


def _causes(rankings: Mapping[Tangle, Ranking]) -> list[int]:
    return [id_ for ranking in rankings.values() for id_ in ranking.rules]


class _LastChoice:
    assessment: Assessment | None = None
    choice = Choice([], 0, Tangles(()), {})
    # The explanations to use again, unless the context changes.
    explained: Sequence[Shown] = ()
    context: object = None


def choose_cycles(rule_set: RuleSet) -> Choice:
    assessment, last = rule_set.assessment(), rule_set.remembered(_LastChoice)
    if last.assessment is assessment:
        return last.choice
    index = FindingIndex(assessment.findings)
    are_few = index.size <= _FEW
    # Most keystrokes fall in a half-typed statement, and change no rule.
    rules_version = rule_set.view.version if are_few else None
    context = assessment.chase, assessment.assumes, rule_set.rows_version(), rules_version
    found = _still_true(rule_set, index, last.explained) if context == last.context else {}
    effort = _LATER_RANKING if found and not are_few else _FIRST_RANKING

    def explain(ids: Iterable[int]) -> None:
        for id_ in ids:
            if id_ not in found and (shown := explain_rule(rule_set, id_, index)):
                found[id_] = shown

    explain(index.rules() if are_few else _worth_explaining(rule_set, index, found))
    largest = nsmallest(
        len(assessment.findings) if are_few else _MOST_RANKED,
        assessment.findings,
        key=lambda finding: (urgency(finding), -len(finding.rules)),
    )
    met = {shown.finding for shown in found.values() if shown.invents}
    explain(next(iter(finding.inventors)) for finding in largest if finding not in met)

    def place(shown: Shown) -> tuple[object, ...]:
        steps = len(shown.cycle.steps)
        return (
            not shown.invents,
            urgency(shown.finding),
            steps,
            rule_set.statements.order(shown.rule),
        )

    ranked, tangles = sorted(found.values(), key=place), index.tangles()
    shortest = _first_of({tangles[finding] for finding in largest}, tangles, ranked)
    # A tangle that is just one cycle has no rule that matters more than another.
    knotted = [tangle for tangle, shown in shortest.items() if not tangle.is_just(shown.cycle)]
    knotted.sort(key=lambda tangle: (urgency(tangle.findings[0]), -tangle.size))
    rankings = rank_causes(rule_set, knotted, effort)
    explain(_causes(rankings))
    if len(found) > len(ranked):
        ranked = sorted(found.values(), key=place)

    first = {*_causes(rankings), *(shown.rule for shown in shortest.values())}
    explained, carriers = (ranked, []) if are_few else _capped(rule_set, index, ranked, first)
    listed = explained + carriers
    last.choice = Choice(listed, index.size - len(listed), tangles, rankings)
    last.assessment, last.explained, last.context = assessment, explained, context
    return last.choice


def _first_of(
    wanted: Collection[Tangle], tangles: Tangles, ranked: Iterable[Shown]
) -> dict[Tangle, Shown]:
    first: dict[Tangle, Shown] = {}
    for shown in ranked:
        if (tangle := tangles.get(shown.finding)) and tangle in wanted and shown.invents:
            first.setdefault(tangle, shown)
    return first


def _still_true(
    rule_set: RuleSet, index: FindingIndex, earlier: Sequence[Shown]
) -> dict[int, Shown]:
    """The explanations whose rules are still there, each with today's finding."""
    exists = rule_set.view.rules.__contains__
    return {
        shown.rule: Shown(shown.rule, finding, shown.cycle, shown.witness)
        for shown in earlier
        if all(map(exists, shown.witness.rules if shown.witness else shown.cycle.rules))
        for finding in index.best(shown.rule)
        if standing(finding) == standing(shown.finding)
    }


def _worth_explaining(
    rule_set: RuleSet, index: FindingIndex, found: Collection[int]
) -> Iterator[int]:
    """The rules last typed, and if too few are `found`, others until the effort is spent.

    The caller adds to `found` meanwhile.
    """
    spent = effort_meter(rule_set.assessment().findings)
    effort = _LATER_EFFORT if found else _FIRST_EFFORT
    inventors = sum(map(len, index.inventors))
    enough = inventors if inventors <= index.room // 2 else index.room // 5
    others = _candidates(rule_set, index) if len(found) < enough else ()
    yield from filter(index.all, rule_set.statements.recent)
    others = takewhile(lambda _: len(found) < _MOST_IN_ALL, others)
    yield from takewhile(lambda _: not found or spent() <= effort, others)


def _candidates(rule_set: RuleSet, index: FindingIndex) -> Iterator[int]:
    """Rules that invent on a cycle, taken from each file in turn."""
    statements = rule_set.statements
    if sum(map(len, index.inventors)) <= _CANDIDATES:
        return iter(sorted(set().union(*index.inventors), key=statements.order))
    largest = max(index.inventors, key=len)
    rest = set().union(*(ids for ids in index.inventors if ids is not largest))

    most = min(_CANDIDATES, _CANDIDATES_A_MESSAGE * index.room)

    def in_file(ids: Iterator[int]) -> Iterator[int]:
        return islice((id_ for id_ in ids if id_ in largest or id_ in rest), most)

    files = [
        in_file(chain.from_iterable(block.ids for block in file.document.blocks))
        for file in statements.files
    ]
    return _in_turn(files)


def _in_turn(sources: list[Iterator[int]]) -> Iterator[int]:
    while sources:
        taken = [(source, next(source, None)) for source in sources]
        sources = [source for source, id_ in taken if id_ is not None]
        yield from (id_ for _, id_ in taken if id_ is not None)


def _capped(
    rule_set: RuleSet, index: FindingIndex, ranked: list[Shown], first: Collection[int]
) -> tuple[list[Shown], list[Shown]]:
    """Takes whole cycles until each file is full: some of `ranked`, and their other carriers."""
    statements = rule_set.statements
    recent = set(statements.recent)
    taken: dict[int, Shown] = {}
    counts: Counter[object] = Counter()

    def take(shown: Shown) -> bool:
        file = statements.file_of(shown.rule)
        if shown.rule not in taken and counts[file] < index.room and len(taken) < _MOST_IN_ALL:
            taken[shown.rule] = shown
            counts[file] += 1
        return shown.rule in taken

    queue = sorted(ranked, key=lambda shown: (shown.rule not in recent, shown.rule not in first))
    for shown in queue:  # before their carriers, which may be many
        if shown.rule in recent or shown.rule in first:
            take(shown)
    for shown in queue:
        if take(shown):
            for step in shown.cycle.steps[: index.room]:
                if step.rule not in taken and not index.invents(step.rule):
                    take(Shown(step.rule, shown.finding, shown.cycle, shown.witness))
    explained = {shown.rule: shown for shown in ranked if shown.rule in taken}
    return list(explained.values()), [s for s in taken.values() if s.rule not in explained]
