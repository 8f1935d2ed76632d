"""The incremental engine: rules come and go, and it says whether their chase stops."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain

from chaseterm.analysis.conclusion import EGD_REASON, Evidence, with_answer, without_criteria
from chaseterm.analysis.equalities import Equalities
from chaseterm.analysis.findings import Assessment, GraphFinding
from chaseterm.analysis.graph.cycles import CycleFinder, RuleOrder
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.graph.rule_index import RuleIndex
from chaseterm.analysis.linear.simplifier import (
    Members,
    Setting,
    Simplifier,
    classify,
    emptiness_questions,
    find_seeds,
    special_states,
)
from chaseterm.analysis.questions import Answer, Question, pose
from chaseterm.model.answers import Chase, Verdict
from chaseterm.model.outcome import Outcome
from chaseterm.model.rules import Egd, Predicate
from chaseterm.model.templates import CompactRule

# A proven cycle in no more rules than this is also tried under the restricted chase.
_ASIDE_RULES = 2000


class Engine:
    def __init__(
        self,
        rules: dict[int, CompactRule],
        oblivious: bool = False,
        editable: bool = True,
        order: RuleOrder = int,
    ) -> None:
        """An engine that is not `editable` takes edits too, only more slowly."""
        started = time.perf_counter()
        self.index = RuleIndex(rules)
        self.rules: Mapping[int, CompactRule] = rules
        self.egds: dict[int, Egd] = {}
        self.oblivious, self._order = oblivious, order
        self.positions = PositionGraph(rules, oblivious)
        self.simplifier = Simplifier(self.positions, editable)
        self._core_version: object = None
        self._core_states: set[int] = set()
        # Those with an edge in a special component, as of the components' journal.
        self._core_rules: set[int] = set()
        self._asked: Question | None = None
        self._answer: Answer | None = None
        self._wanted: tuple[Chase, Setting, Verdict] | None = None
        self.seconds = time.perf_counter() - started

    def apply(
        self, removed: Iterable[int] = (), added: Iterable[tuple[int, CompactRule]] = ()
    ) -> list[Predicate]:
        """Gives the predicates that no rule mentions any more."""
        unused: list[Predicate] = []
        # Adding first means that a rule which is only retyped never takes a cycle apart.
        for id_, rule in added:
            self.index.add(id_, rule)
            self.positions.add(id_)
            self._touch(rule)
        for id_ in removed:
            self._touch(self.rules[id_])
            self.simplifier.forget(id_)
            self.positions.remove(id_)
            unused += map(Predicate._make, self.index.remove(id_))
        for predicate in unused:
            self.positions.forget(predicate)
        return unused

    def _touch(self, rule: CompactRule) -> None:
        if self._asked and self._asked.is_touched_by(rule):
            self._asked = self._answer = None

    @contextmanager
    def trial(
        self, removed: Sequence[int], added: Sequence[tuple[int, CompactRule]]
    ) -> Iterator[None]:
        """Applies an edit and takes it back. Earlier findings are no good afterwards."""
        saved = self._asked, self._answer, self._wanted
        originals = [(id_, self.rules[id_]) for id_ in removed]
        self.apply(removed, added)
        try:
            yield
        finally:
            self.apply([id_ for id_, _ in added], originals)
            self._asked, self._answer, self._wanted = saved

    def prepare_for_edits(self) -> None:
        """Builds now the indexes that the first edit would otherwise wait for."""
        shapes = self.simplifier.graph
        for graph in (self.positions, shapes) if shapes else (self.positions,):
            _ = graph.edges.into, graph.arcs.into
        _ = self.index.mentions

    def assess(self, setting: Setting) -> Assessment:
        """Quick: what needs the costly criteria is left to `question` and `record`."""
        assert self.oblivious == (setting.chase == "oblivious")
        started = time.perf_counter()
        self._wanted = None
        assessment = self._assess(setting)
        self.seconds += time.perf_counter() - started
        return assessment

    def question(self) -> Question | None:
        """What the last assessment would like to know."""
        if self._wanted is None:
            return None
        if self._asked is None:
            self._asked = pose(self.positions, self._core_states, *self._wanted, self._order)
        return self._asked

    def is_current(self, question: Question) -> bool:
        return question is self._asked

    def record(self, question: Question, outcome: Outcome) -> None:
        if self.is_current(question):
            self._answer = Answer(question, outcome)

    def forget_answer(self) -> None:
        self._asked = self._answer = None

    def _consult(self, chase: Chase, setting: Setting, semi_oblivious: Verdict) -> Answer | None:
        core = map(self.positions.predicate, self._core_states)
        if self._asked and not self._asked.fits(chase, setting, set(core)):
            self.forget_answer()
        if self._answer is None:
            self._wanted = chase, setting, semi_oblivious
        return self._answer

    def _in_core(self, ids: set[int]) -> bool:
        special = self.positions.components.special
        return bool(ids) and any(not _disjoint(part.rules.keys(), ids) for part in special)

    def _assess(self, setting: Setting) -> Assessment:
        positions = self.positions
        components = positions.components
        if self._core_version != (components, components.version):
            self._core_version = components, components.version
            self._core_states = special_states(positions)
        equalities = Equalities(positions, self.egds.values(), self._core_states, setting.assumes)
        if setting.materialise:
            self._core_version, self._core_states = None, set(positions.states.values())
            self._core_states.remove(positions.states[ALWAYS])
            suspects = self._suspects(setting._replace(assumes="any"), set(), [])
            answer = self._consult(setting.chase, setting, "unknown")
            return with_answer(Evidence(setting, "materialise", [], suspects, equalities), answer)
        if not components.special:
            self.simplifier.graph = components.journal = None
            return Assessment("terminates", setting.chase, setting.assumes, "weak-acyclicity")

        feeders = positions.feeding(self._core_states) if setting.needs_feeders else set()
        findings, method, exact = self._linear_findings(setting, feeders)
        findings = [
            finding.unproven(EGD_REASON)
            if finding.kind == "proven" and equalities.can_stop(finding.rules)
            else finding
            for finding in findings
        ]
        # A predicate that no row reaches stays empty whatever is merged; shapes do not stay apart.
        rests_on_data = not exact or any(finding.kind == "latent" for finding in findings)
        rests_on_data = rests_on_data or self.simplifier.follows_rows_only
        merging = method != "weak-acyclicity" and equalities.can_start(rests_on_data)
        suspects = self._suspects(setting, feeders, findings) if merging or not exact else []
        if not suspects and all(finding.kind == "latent" for finding in findings):
            method = method if method == "shapes" and exact and not merging else "support"
        evidence = Evidence(setting, method, findings, suspects, equalities, merging)

        assessment = without_criteria(evidence)
        if assessment is None:
            known: Verdict = "does-not-terminate" if evidence.of_kind("proven") else "unknown"
            return with_answer(evidence, self._consult(setting.chase, setting, known))
        if (
            assessment.verdict != "does-not-terminate"
            or len(self.rules) > _ASIDE_RULES
            or self.egds
        ):
            return assessment
        aside = self._consult("restricted", setting, "unknown")
        return assessment._replace(other_chase=aside.outcome.verdict if aside else "unknown")

    def _linear_findings(
        self, setting: Setting, feeders: set[int]
    ) -> tuple[list[GraphFinding], str, bool]:
        """What the linear rules alone do, by which method, and whether that is the whole story."""
        index, positions = self.index, self.positions
        components, changed = positions.components, positions.components.journal
        components.journal = None
        if setting.needs_feeders:
            relevant, changed = set(chain.from_iterable(map(positions.writers, feeders))), None
            simple = _disjoint(relevant, index.not_simple)
        else:
            simple, relevant = not self._in_core(index.not_simple), self._core_rules
        if simple:
            self.simplifier.graph = None
            questions = emptiness_questions(positions, feeders)
            started = find_seeds(positions, setting, questions) if feeders else None
            return classify(positions, setting, started, self._order), "weak-acyclicity", True
        if not setting.needs_feeders:
            if changed is None or len(changed) * len(components.special) > len(self.rules):
                relevant, changed = set().union(*(part.rules for part in components.special)), None
            else:
                relevant -= changed
                relevant.update(id_ for id_ in changed if self._in_core({id_}))
            self._core_rules, components.journal = relevant, set()
        constants = not _disjoint(relevant, index.with_constants)
        irregular = constants or not _disjoint(relevant, index.wide)
        members = Members(relevant, index.not_linear, changed, irregular, constants)
        started = self.simplifier.update(members, self._core_states, feeders, setting)
        graph = self.simplifier.graph
        assert graph is not None
        if setting.assumes == "any":
            linear = not self._in_core(index.not_linear)
        else:
            linear = _disjoint(relevant, index.not_linear)
        findings = classify(graph, setting, started, self._order)
        return findings, "shapes" if linear else "linear-subset", linear and graph.is_complete

    def _suspects(
        self, setting: Setting, feeders: set[int], explained: Sequence[GraphFinding]
    ) -> list[GraphFinding]:
        """The special components of positions that rows may reach and no finding speaks of."""
        positions = self.positions
        special = list(positions.components.special)
        if setting.assumes != "any":
            assumed = find_seeds(
                positions, setting, emptiness_questions(positions, feeders)
            ).assumed
            filled = [positions.state_for(*key) for key in chain(*assumed)]
            reached = positions.fed_by([positions.states[ALWAYS], *filled])
            special = [c for c in special if positions.state_of[next(iter(c.nodes))] in reached]
        covered = {
            positions.components.of[finding.position_node(positions)]
            for finding in explained
            if finding.kind != "latent"
        }
        finder = CycleFinder(positions, self._order)
        return [GraphFinding("unproven", finder, part) for part in special if part not in covered]


def _disjoint(one: Collection[int], other: Collection[int]) -> bool:
    small, large = (one, other) if len(one) <= len(other) else (other, one)
    return not any(map(large.__contains__, small))
