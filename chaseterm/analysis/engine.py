"""The incremental engine: rules come and go, and it gathers the evidence on their chase."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial

from chaseterm.analysis.criteria import Pace, criteria_for
from chaseterm.analysis.equalities import Equalities, is_blocked
from chaseterm.analysis.evidence import Evidence
from chaseterm.analysis.findings import Assessment, GraphFinding
from chaseterm.analysis.graph.cycles import CycleFinder, RuleOrder
from chaseterm.analysis.graph.positions import ALWAYS, PositionGraph
from chaseterm.analysis.graph.rule_index import RuleIndex
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.linear.kept import KeptShapes
from chaseterm.analysis.outputs import dropped_rows
from chaseterm.analysis.questions import ASIDE_RULES, Question, Questions, Wish
from chaseterm.analysis.result import Result
from chaseterm.analysis.setting import Setting
from chaseterm.analysis.verdict import conclude
from chaseterm.model.gaps import ABOUT_TEXT
from chaseterm.model.rules import Egd, Predicate
from chaseterm.model.templates import CompactRule

# In more rules than this, the cycles beside a proven one are left unproven.
_SEARCHED_RULES = 20_000


class Engine:
    def __init__(
        self, rules: dict[int, CompactRule], oblivious: bool = False, order: RuleOrder = int
    ) -> None:
        started = time.perf_counter()
        self.index = RuleIndex(rules)
        self.rules: Mapping[int, CompactRule] = rules
        self.egds: dict[int, Egd] = {}
        self.oblivious, self._order = oblivious, order
        self.positions = PositionGraph(rules, oblivious)
        self.shapes = KeptShapes()
        self._questions = Questions(self.positions, order)
        self.seconds = time.perf_counter() - started  # spent on graphs

    def apply(
        self, removed: Iterable[int] = (), added: Iterable[tuple[int, CompactRule]] = ()
    ) -> list[Predicate]:
        """Gives the predicates that no rule mentions any more."""
        unused: list[Predicate] = []
        # Adding first means that a rule which is only retyped never takes a cycle apart.
        for id_, rule in added:
            self.index.add(id_, rule)
            self.positions.add(id_)
            self._questions.touch(rule)
        for id_ in removed:
            self._questions.touch(self.rules[id_])
            self.shapes.forget(id_)
            self.positions.remove(id_)
            unused += map(Predicate._make, self.index.remove(id_))
        for predicate in unused:
            self.positions.forget(predicate)
        return unused

    @contextmanager
    def trial(
        self, removed: Sequence[int], added: Sequence[tuple[int, CompactRule]]
    ) -> Iterator[None]:
        """Applies an edit and takes it back. Earlier findings are no good afterwards."""
        questions, self._questions = self._questions, self._questions.copy()
        originals = [(id_, self.rules[id_]) for id_ in removed]
        self.apply(removed, added)
        try:
            yield
        finally:
            self.apply([id_ for id_, _ in added], originals)
            self._questions = questions

    def prepare_for_edits(self, setting: Setting) -> None:
        """Builds now the graphs and indexes that the first edit would otherwise wait for."""
        focus = Focus(self.index, self.positions, setting, self._order)
        shapes = None if focus.is_simple else self.shapes.update(focus)
        for graph in (self.positions, shapes) if shapes else (self.positions,):
            _ = graph.edges.into, graph.arcs.into
        _ = self.index.mentions

    def assess(self, setting: Setting) -> Assessment:
        return self.evidence(setting).assessment()

    def evidence(self, setting: Setting) -> Evidence:
        """Quick: what needs the costly criteria is left to `question` and `record`."""
        assert self.oblivious == (setting.chase == "oblivious")
        started = time.perf_counter()
        focus = Focus(self.index, self.positions, setting, self._order)
        equalities = Equalities(focus, self._ordered_egds())
        evidence = self._at_once(focus, equalities)
        wish = self._wish(focus, evidence)
        wish = wish and wish._replace(egds=self._ordered_egds())
        costly = self._questions.consult(wish)
        if costly and setting.outputs is not None:
            costly = costly.meeting(partial(dropped_rows, focus))
        self.seconds += time.perf_counter() - started
        is_open = wish is not None and costly is None and not wish.is_aside
        if wish and not costly:  # most will soon be cleared, and must not flash up meanwhile
            evidence = evidence._replace(partly_marked=())
        return evidence._replace(costly=costly, is_open=is_open)

    def _ordered_egds(self) -> tuple[Egd, ...]:
        """As they are written, so that a reason names the same one however they were typed."""
        return tuple(self.egds[id_] for id_ in sorted(self.egds, key=self._order))

    def _at_once(self, focus: Focus, equalities: Equalities) -> Evidence:
        setting, found = focus.setting, Result()
        gaps = [gap for gap in setting.gaps if gap.kind not in ABOUT_TEXT]
        is_explained = False
        for criterion in (
            () if setting.materialise else criteria_for(Pace.KEPT, self.index.features)
        ):
            result: Result | None = criterion.search(focus, self.shapes)
            if result and self.egds:
                result = equalities.judged(result)
            found = found.plus(result)
            proofs = filter(None, [found.stops_otherwise])
            if is_explained := conclude(setting.variant, proofs, gaps).verdict == "terminates":
                break
        if found.graph is None:
            self.shapes.drop(self.positions)
        return Evidence(setting, found) if is_explained else self._with_suspects(focus, found)

    def _with_suspects(self, focus: Focus, found: Result) -> Evidence:
        """The special components of positions that rows may reach, and findings do not cover."""
        positions = self.positions
        explained = {
            positions.components.of[finding.position_node(positions)]
            for finding in found.findings
            if isinstance(finding, GraphFinding) and finding.kind != "latent"
        }
        finder = CycleFinder(positions, self._order)
        is_all_blamed = focus.is_linear and found.graph and found.graph is self.shapes.sketch
        is_partial = explained and not (found.stops_otherwise or is_all_blamed)
        marked = _inventors(found) if is_partial else None
        suspects = (part for part in focus.reached if part not in explained)
        partly = (
            c for c in focus.reached if marked and c in explained and c.inventors.keys() - marked
        )
        return Evidence(
            focus.setting,
            found,
            [GraphFinding("unproven", finder, part) for part in suspects],
            [GraphFinding("unproven", finder, part) for part in partly],
        )

    def _wish(self, focus: Focus, evidence: Evidence) -> Wish | None:
        """What the costly criteria could add."""
        setting, quick, verdict = focus.setting, evidence.quick, evidence.verdict_on_rules()
        core, features = focus.core, self.index.features
        if setting.materialise:
            core = set(self.positions.states.values()) - {self.positions.states[ALWAYS]}
        elif verdict == "terminates":
            return None
        elif verdict == "does-not-terminate":
            is_explained = not (evidence.suspects or evidence.partly_marked)
            if len(self.rules) > (ASIDE_RULES if is_explained else _SEARCHED_RULES):
                return None
            aside = Wish("restricted", setting, core, features, skolem_diverges=True)
            return aside._replace(marked=_inventors(quick), is_explained=is_explained)
        elif any(map(is_blocked, quick.proofs)):
            pass  # the rows' values, another witness or singularisation may get past the EGD
        elif quick.findings and not evidence.suspects and setting.chase != "restricted":
            return None
        diverges = any(finding.proof for finding in quick.findings)
        needs_shapes = bool(quick.graph and not (quick.graph.is_complete or diverges))
        return Wish(setting.chase, setting, core, features, diverges, needs_shapes)

    def question(self) -> Question | None:
        """What the last evidence lacks."""
        return self._questions.pose()

    def is_current(self, question: Question) -> bool:
        return self._questions.is_current(question)

    def record(self, question: Question, result: Result, seconds: float = 0) -> None:
        self.seconds += seconds if result.graph else 0
        self._questions.record(question, result)

    def forget_answer(self) -> None:
        self._questions.forget()


def _inventors(found: Result) -> set[int]:
    return set().union(*(finding.inventors for finding in found.findings if finding.proof))
