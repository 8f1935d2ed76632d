"""One question as the costly criteria see it. Each part is worked out when it is first needed."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.program import Network, Program
from chaseterm.analysis.equalities import Equalities
from chaseterm.analysis.findings import DerivedFinding
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.analysis.graph.rule_index import RuleIndex
from chaseterm.analysis.linear.focus import Focus
from chaseterm.analysis.questions import Wish
from chaseterm.analysis.result import Result, stopping
from chaseterm.analysis.search import slicing
from chaseterm.analysis.search.columns import Columns
from chaseterm.analysis.search.computed import StandIns, stand_ins
from chaseterm.analysis.search.cycles import Cycles
from chaseterm.analysis.search.world import World, rows_of
from chaseterm.analysis.setting import Setting
from chaseterm.model.answers import Chase, Order
from chaseterm.model.gaps import GapKind
from chaseterm.model.methods import Method
from chaseterm.model.outcome import Divergence, Start
from chaseterm.model.proofs import Clues, Diverges, Stops, Variant
from chaseterm.model.rules import Atom, Feature, Rule, with_nulls_apart
from chaseterm.model.source import TableRow
from chaseterm.model.templates import CompactRule, expand

if TYPE_CHECKING:  # most rules compute nothing
    from chaseterm.analysis.keys.witnesses import Rows
    from chaseterm.analysis.values.recursions import Recursion


class Compiled:
    """The rules, ready for questions about any start. Guards are ignored unless asked about."""

    def __init__(self, given: Mapping[int, CompactRule], wish: Wish, meter: Meter) -> None:
        self.given, self.ids, self.meter = given, list(given), meter
        self.chase, self.features, self.limits = wish.chase, wish.features, wish.setting.limits
        self.egds = wish.egds

    @cached_property
    def rules(self) -> list[Rule]:
        return list(map(expand, self.meter.each(self.given.values(), 10)))

    @cached_property
    def stand_ins(self) -> StandIns:
        return stand_ins(list(map(with_nulls_apart, self.rules)), self.meter)

    @cached_property
    def program(self) -> Program:
        program = Program(self.stand_ins.rules, self.chase, self.meter)
        for atom in (atom for egd in self.egds for atom in egd.body):
            program.number(atom.predicate)  # so that its rows are read
        return program

    @cached_property
    def star(self) -> int:
        return self.program.terms.fresh()


class Inquiry:
    """A rule is known by its place among the given ones, and a predicate by its number."""

    def __init__(
        self, compiled: Compiled, start: Start, order: Order, needs_shapes: bool = False
    ) -> None:
        self.order, self.ids = order, compiled.ids
        self._compiled, self.start, self.assumes = compiled, start, start.assumes
        self.meter, self.max_atoms = compiled.meter, compiled.limits.chase_atoms
        self.features, self.egds = compiled.features, compiled.egds
        self.needs_shapes = needs_shapes
        self.loop_rows: list[TableRow] = []  # of a loop in the data, and of the way there
        self.given, self.chase = compiled.given, compiled.chase
        # The chase that never looks at heads: the one that is asked about, or the next keener.
        self.skolem_chase: Chase = (
            "oblivious" if compiled.chase == "oblivious" else "semi-oblivious"
        )
        self.skolem = Variant.of(self.skolem_chase)

    @property
    def rules(self) -> list[Rule]:
        return self._compiled.rules

    @property
    def program(self) -> Program:
        return self._compiled.program

    @property
    def star(self) -> int:
        return self._compiled.star

    @cached_property
    def world(self) -> World:
        return World(self.program, self.start)

    @cached_property
    def live(self) -> list[int]:
        return slicing.reachable(self.program, self.world.free | self.world.present)

    @cached_property
    def cycles(self) -> Cycles:
        return Cycles(self.program, self.live)

    @cached_property
    def _computing_rules(self) -> list[int]:
        """Those to which a value that they compute can flow back."""
        offers = self._compiled.stand_ins.offers if Feature.COMPUTATION in self.features else {}
        return [index for index, offer in offers.items() if self.cycles.last_column_recurs(offer)]

    @cached_property
    def recursions(self) -> list[Recursion]:
        """Those in which values are computed or compared, and that may make no end of them."""
        if self.features.isdisjoint([Feature.COMPUTATION, Feature.CONDITION]):
            return []
        from chaseterm.analysis.values.recursions import recursions

        live = {index: self.rules[index] for index in self.live if index < len(self.rules)}
        through = [*self._computing_rules, *self.cycles.inventing]
        found = recursions(live, through, self.skolem_chase == "oblivious", self.meter)
        return [r for r in found if any(x.computed or x.conditions for x in r.rules.values())]

    @cached_property
    def computing(self) -> list[Recursion]:
        """While there is one, stand-ins do not cover the rules. May be narrowed."""
        return [r for r in self.recursions if not r.rules.keys().isdisjoint(self._computing_rules)]

    @cached_property
    def suspects(self) -> list[int]:
        """The rules that may feed on their own nulls. May be narrowed before a slice is taken."""
        return self.cycles.inventing

    @cached_property
    def growing(self) -> list[int]:
        """The rules that may feed on their own values, of either kind. May be narrowed."""
        endless = set[int]().union(*(r.rules for r in self.computing if not r.computes_finitely()))
        return sorted({*self.suspects, *endless.intersection(self._computing_rules)})

    @cached_property
    def slice(self) -> list[int]:
        """If these rules stop, so do all: the others have no cycle left to go round."""
        read = slicing.read_by(self.program, self.suspects)
        return sorted({*self.suspects, *slicing.feeding(self.program, self.live, read)})

    @cached_property
    def satisfying(self) -> list[int]:
        """The slice, and whatever can help to satisfy one of its existential heads."""
        inventing = [index for index in self.slice if self.program.rules[index].invents]
        heads = slicing.written_by(self.program, inventing)
        return sorted({*self.slice, *slicing.feeding(self.program, self.live, heads)})

    @cached_property
    def reliable(self) -> set[int]:
        """The rules that fire on every match of their body, given a witness that has no row of a
        negated predicate.
        """
        filled = self.world.present | slicing.written_by(self.program, self.live)
        return {
            index
            for index in self._unfiltered
            if not self.rules[index].choices
            and not any(pattern[0] in filled for pattern in self.program.rules[index].negated)
        }

    @cached_property
    def _unfiltered(self) -> list[int]:
        written = (index for index in self.meter.each(self.live, 1) if index < len(self.rules))
        return [i for i in written if not (self.rules[i].conditions or self.rules[i].computed)]

    @cached_property
    def negating(self) -> set[int]:
        """Those that are as good as `reliable`, where a witness leaves the negated atoms false."""
        return {i for i in self._unfiltered if self.rules[i].negated and not self.rules[i].choices}

    @cached_property
    def choosing(self) -> set[int]:
        """Those that then make one of their alternatives true."""
        return {index for index in self._unfiltered if self.rules[index].choices}

    @cached_property
    def network(self) -> Network:
        return Network(self.program, self.slice)

    @cached_property
    def columns(self) -> Columns:
        return Columns(self.program, self.live, self.star)

    @cached_property
    def patience(self) -> int:
        """The steps after which a search that shows no sign of ending is given up."""
        return 40_000 + 4_000 * len(self.slice)

    def network_of_reliable(self, rules: Sequence[int], more: Collection[int] = ()) -> Network:
        reliable = [index for index in rules if index in self.reliable or index in more]
        return self.network if reliable == self.slice else Network(self.program, reliable)

    @cached_property
    def focus(self) -> Focus:
        """For following shapes. There a rule is known by its id."""
        chase, given = self._compiled.chase, self._compiled.given
        rules: dict[int, CompactRule] = {}
        index, positions = RuleIndex(rules), PositionGraph(rules, chase == "oblivious")
        for id_, rule in self.meter.each(given.items(), 20):
            index.add(id_, rule)
            positions.add(id_)
        positions.find_components(self.meter.job.check)
        rows = rows_of(self.start, self.meter)
        setting = Setting(chase, self.assumes, rows, limits=self._compiled.limits)
        return Focus(index, positions, setting, {id_: n for n, id_ in enumerate(given)}.__getitem__)

    @cached_property
    def equalities(self) -> Equalities:
        steps = 400_000 + 3_000 * len(self.rules)
        return Equalities(self.focus, self.egds, self.meter, steps, self._known_rows)

    def _known_rows(self) -> Rows:
        from chaseterm.analysis.keys.witnesses import Rows

        world, predicates, terms = self.world, self.program.predicates, self.program.terms.given
        facts = self.meter.each(world.known_facts)
        listed = [Atom(predicates[n].name, tuple(terms[v] for v in row)) for n, *row in facts]
        return Rows(listed, [predicates[n] for n in sorted(world.unknown | world.unread)])

    def about(self, given: Mapping[int, CompactRule], chase: Chase) -> Inquiry:
        """The same question about other rules, which have no EGDs."""
        wish = Wish(chase, Setting(limits=self._compiled.limits), (), self.features)
        return Inquiry(Compiled(given, wish, self.meter), self.start, self.order)

    def took_shapes(self, result: Result) -> Result | None:
        """Once one way of following shapes has got to the end or to a proof, no other need try."""
        assert result.graph
        self.needs_shapes = not (result.proofs or result.graph.is_complete)
        return result if result.proofs else None

    def skolem_stops(self, method: Method, survives: frozenset[GapKind]) -> Result:
        return stopping(Stops(method, self.skolem.and_lazier, survives, clues=self.clues()))

    def clues(self, satisfied: Collection[int] = ()) -> Clues:
        """`satisfied` are the rules that had firings left out."""
        program, world = self.program, self.world
        empty = set(range(len(program.predicates))) - world.free - world.present
        if empty:
            empty -= slicing.written_by(program, self.live)
        suspects = sorted(self.suspects, key=lambda index: index not in satisfied)
        skipped = [index for index in (*suspects[:1], *satisfied) if index in satisfied]
        return Clues(
            self.ids[suspects[0]] if suspects else None,
            {program.predicates[number] for number in empty},
            self.ids[skipped[0]] if skipped else None,
        )

    def diverges(
        self,
        found: Divergence,
        method: Method,
        covers: frozenset[Variant],
        survives: frozenset[GapKind],
    ) -> Result:
        finding = DerivedFinding(found, self._compiled.given)
        witnessed_by = {fact.predicate for fact in found.witness}
        proof = Diverges(method, covers, survives, finding.rules, witnessed_by)
        return Result(findings=[finding.but(proof=proof, known=self.assumes == "data")])
