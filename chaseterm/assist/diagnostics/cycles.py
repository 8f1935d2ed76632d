"""What the three diagnostics about cycles share: their place, their steps and their notes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from chaseterm.analysis.findings import Finding, Kind
from chaseterm.analysis.view import Cycle
from chaseterm.assist import phrases
from chaseterm.assist.cycle_choice import Choice, Shown, choose_cycles
from chaseterm.assist.diagnostic import Diagnostic, Place, Related
from chaseterm.assist.diagnostics.cycle_story import Story, tell
from chaseterm.assist.tangles import caveat
from chaseterm.model.answers import ENGINE_ORDERS, Severity
from chaseterm.syntax.document import Located
from chaseterm.syntax.statements import Span
from chaseterm.workspace.rule_set import RuleSet

CODES = {"proven": "non-terminating-cycle", "latent": "latent-cycle", "unproven": "unproven-cycle"}
_ORDINALS = "first", "second", "third"
_UNUSED = "no `@export` or `@output` needs this cycle, so Nemo leaves it out until one does"


class Wording(NamedTuple):
    severity: Severity
    headline: str
    way_out: str = ""  # the first note: another chase stops
    doubt: str = ""
    advice: str = ""  # the last


class _Stories:
    """The words of the cycles on show, kept from one edit to the next."""

    def __init__(self) -> None:
        self._choice: Choice | None = None
        # By the identity of a cycle, which each value keeps alive.
        self._told: dict[int, tuple[Cycle, Story]] = {}

    def keep_only(self, choice: Choice) -> None:
        if choice is not self._choice:
            wanted = self._told.keys() & [id(shown.cycle) for shown in choice.shown]
            self._choice, self._told = choice, {key: self._told[key] for key in wanted}

    def of(self, rule_set: RuleSet, shown: Shown) -> Story:
        key = id(shown.cycle)
        if key not in self._told:
            self._told[key] = shown.cycle, tell(rule_set, shown)
        return self._told[key][1]


class _Teller:
    """Puts stories where their rules stand now."""

    def __init__(self, rule_set: RuleSet) -> None:
        self._rule_set, self._stories = rule_set, rule_set.remembered(_Stories)
        self._stories.keep_only(choose_cycles(rule_set))
        self._walks: dict[int, tuple[Related, ...]] = {}
        self._starts: dict[int, int] = {}

    @cached_property
    def _needed(self) -> set[int] | None:
        outputs = self._rule_set.outputs
        return None if outputs is None else self._rule_set.view.rules_needed_by(outputs)

    def _walk(self, shown: Shown, story: Story) -> tuple[Related, ...]:
        walk = self._walks.get(id(shown.cycle))
        if walk is None:
            whole_of, steps = self._rule_set.statements.whole_of, []
            for rule, document, (start, end), text in story.steps:
                if rule not in self._starts:
                    self._starts[rule] = document.start_of(whole_of(rule))
                offset = self._starts[rule]
                steps.append(Related(Place(document, Span(offset + start, offset + end)), text))
            last, text = steps[-1]
            if len(steps) > 1 or last.document.dialect.has_axioms:
                verbs = (
                    ("can apply", "applies")
                    if last.document.dialect.has_axioms
                    else ("can fire", "fires")
                )
                first = steps[0].place.seen_from(last.document) if len(steps) > 1 else "this"
                steps[-1] = Related(
                    last, f"{text}, so {first} {verbs[shown.finding.kind != 'unproven']} again"
                )
            walk = self._walks[id(shown.cycle)] = tuple(steps)
        return walk

    def diagnostic(self, shown: Shown, wording: Wording, rank: int, cause: str = "") -> Diagnostic:
        story = self._stories.of(self._rule_set, shown)
        walk, rule = self._walk(shown, story), shown.rule
        severity, notes, trace = wording.severity, tuple[str, ...](), ""
        minor = not (shown.invents and story.steps[0].rule == rule)
        if minor:
            own = (walk[n].place for n, step in enumerate(story.steps) if step.rule == rule)
            carried = next(own, None)
            place = carried or Place.within(self._rule_set.statements.locate(rule))
            label = "carries round the value" if carried else "is needed by the cycle of the value"
            label += f" that {walk[0].place.seen_from(place.document)} {story.verb}"
            severity = "information"
        else:
            (place, label), trace = walk[0], story.trace
            unused = "" if self._needed is None or rule in self._needed else _UNUSED
            notes = wording.way_out, wording.doubt, *story.notes, unused, wording.advice
            if (obstacle := shown.finding.obstacle) is not None:
                walk += (_in_the_way(self._rule_set.statements.locate(obstacle)),)
        code, notes = CODES[shown.finding.kind], tuple(filter(None, notes))
        told = wording.headline, label, walk, notes, rule, minor, rank, trace, story.names, cause
        return Diagnostic(code, severity, place, *told)


def _in_the_way(located: Located) -> Related:
    statement = located.statement
    if statement.egd:
        return Related(Place.within(located), "may make two values one")
    negated = statement.atoms_in("negated")
    if len(negated) == 1 and statement.rule and not statement.rule.conditions:
        return Related(Place.within(located, negated[0].span), "may or may not get a row")
    return Related(Place.within(located), "may or may not fire every time")


def place_of(rule_set: RuleSet, shown: Shown) -> Place:
    return _Teller(rule_set).diagnostic(shown, Wording("warning", ""), 0).place


def another_chase(rule_set: RuleSet) -> str:
    """If one stops, no rule may need to change."""
    assessment = rule_set.assessment()
    if not phrases.restricted_stops(assessment):
        return ""
    stops = f"the restricted chase does stop{phrases.in_order(assessment)}"
    engine, *others = {dialect.engine for dialect in rule_set.members.dialects}
    is_in_order = assessment.goes_first is None or (engine and ENGINE_ORDERS[engine] != "any")
    if engine and is_in_order and not others:
        return f"{stops}, so this passes with `--engine {engine}`"
    needs_order = assessment.goes_first is not None and rule_set.order != "datalog-first"
    flags = "--chase restricted" + " --order datalog-first" * needs_order
    return f"{stops}: if your engine runs that, change no rule and use `{flags}`"


def _causes(rule_set: RuleSet, choice: Choice) -> dict[int, str]:
    """What to say of each rule to change first."""
    said: dict[int, str] = {}
    statements = rule_set.statements
    for tangle, ranking in choice.rankings.items():
        whole = f"a tangle of {phrases.plural(tangle.size, 'rule')}"
        for id_ in ranking.rules[len(ranking.causes) :]:
            said.setdefault(id_, f"among the first to change in {whole}, as it was last ranked")
        places = [Place.within(statements.locate(cause.rule)) for cause in ranking.causes]
        for number, cause in enumerate(ranking.causes):
            before = [place.seen_from(places[number].document) for place in places[:number]]
            effect = phrases.freeing(phrases.listing(["it", *before]), cause, tangle.size)
            effect += caveat(rule_set, tangle)
            said.setdefault(cause.rule, f"the {_ORDINALS[number]} to change in {whole}: {effect}")
    return said


def cycle_diagnostics(
    rule_set: RuleSet, kind: Kind, word: Callable[[RuleSet, Finding], Wording]
) -> Iterator[Diagnostic]:
    choice, teller = choose_cycles(rule_set), _Teller(rule_set)
    wordings: dict[Finding, Wording] = {}
    if all(shown.finding.kind != kind for shown in choice.shown):
        return
    causes, places = _causes(rule_set, choice), set[Place]()
    for rank, shown in enumerate(choice.causes_first(), 1):
        finding = shown.finding
        if finding.kind != kind:
            continue
        if finding not in wordings:
            wordings[finding] = word(rule_set, finding)
        diagnostic = teller.diagnostic(shown, wordings[finding], rank, causes.get(shown.rule, ""))
        # The rules of one axiom share a place. To a baseline, one may be new and another known.
        if diagnostic.place not in places or not (diagnostic.minor or rule_set.baseline is None):
            yield diagnostic
        places.add(diagnostic.place)
        if rank == 1 and choice.more:
            more = f"{choice.more:,} more {'rule is' if choice.more == 1 else 'rules are'}"
            first = "the rules to change first lead, and then the shortest cycles found"
            first = first if causes else "the shortest cycles found come first"
            headline = f"{more} on cycles in this rule set, and not shown; {first}"
            yield Diagnostic(diagnostic.code, "information", diagnostic.place, headline, rank=rank)
