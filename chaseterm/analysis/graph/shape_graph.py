"""The dependency graph of linear rules, simplified dynamically: a state for each derived shape.

It grows from seeds in one of two directions, and has the same cycles either way.

Forwards, a state is the exact shape of a row, and rules are applied to it. That is the cheaper way
while predicates are narrow and there are no constants.

Backwards, a state is a pattern that a row must match for some sequence of rules to fire, and rules
are undone. Only the equalities and constants that rules ask for appear, so the number of columns
does not matter, and the states that lead to a cycle are the questions to put to the data.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

from chaseterm.analysis.graph.digraph import Adjacency, Digraph
from chaseterm.analysis.graph.flow_graph import Application, FlowGraph
from chaseterm.analysis.graph.flows import Flow, Flows
from chaseterm.analysis.graph.simplification import head_shapes, precondition
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, matches
from chaseterm.model.templates import CompactRule, Template

ShapeKey = tuple[str, Shape]


class _Effects(dict[Template, tuple[tuple[int, Shape, Flow], ...]]):
    """What each template makes of one shape: the place of a name in the rule, and its shape."""

    def __init__(self, shape: Shape, flows: Flows, backward: bool) -> None:
        self._shape, self._flows, self._backward = shape, flows, backward

    def __missing__(self, template: Template) -> tuple[tuple[int, Shape, Flow], ...]:
        shape, flows = self._shape, self._flows[template]
        if self._backward:
            fitting = [flow for flow in flows if len(template.head[flow.head_atom]) == len(shape)]
            found = [(f, precondition(template, f.head_atom, shape)) for f in fitting]
            effects = [(2 + f.head_atom, before, f) for f, before in found if before is not None]
        else:
            pairs = zip(flows, head_shapes(template, shape), strict=False)
            effects = [(2 + flow.head_atom, after, flow) for flow, after in pairs]
        self[template] = result = tuple(effects)
        return result


class ShapeGraph(FlowGraph[ShapeKey]):
    def __init__(
        self,
        rules: Mapping[int, CompactRule],
        oblivious: bool,
        backward: bool,
        breadth: int | None = None,
    ) -> None:
        """With a `breadth` it is a sketch: a state that is no seed is given only so many of its
        rules. A sketch has no arcs, so it cannot be edited, or say what leads to what.
        """
        super().__init__(rules, Flows(oblivious, once=True))
        self.backward, self._breadth = backward, breadth
        self.members: set[int] = set()
        self.was_finished = True  # by the last `grow`
        self._arcs = Digraph() if breadth is None else None
        # For each predicate, the rules to try on its states, grouped by the pattern that they need.
        self._triggers: dict[tuple[str, int], dict[Shape | None, dict[int, CompactRule]]]
        self._triggers = defaultdict(lambda: defaultdict(dict))
        self._expanded: dict[tuple[str, int], set[int]] = {}
        self._unexpanded: deque[int] = deque()
        self._effects: dict[Shape, _Effects] = {}
        self._core_seeds: set[int] = set()
        self._row_seeds: set[int] = set()
        self._doubted: set[int] = set()

    def _arity(self, key: ShapeKey) -> int:
        return len(key[1])

    def _make_state(self, key: ShapeKey) -> int:
        state = super()._make_state(key)
        self._unexpanded.append(state)
        return state

    def predicate(self, state: int) -> Predicate:
        name, shape = self.keys[state]
        return Predicate(name, len(shape))

    def shape(self, state: int) -> Shape:
        return self.keys[state][1]

    def states_of(self, predicates: Iterable[tuple[str, int]]) -> list[int]:
        return [state for predicate in predicates for state in self._expanded.get(predicate, ())]

    def state_for(self, name: str, shape: Shape) -> int:
        return self.states[name, shape]

    @property
    def arcs(self) -> Digraph:
        assert self._arcs is not None
        return self._arcs

    @property
    def is_complete(self) -> bool:
        """If not, every cycle in it is real, but there may be more."""
        return not self._unexpanded and self._breadth is None

    @property
    def is_whole(self) -> bool:
        """Whether it also has the cycles that the rows at hand do not lead to."""
        return self.is_complete and bool(self._core_seeds)

    def _effects_on(self, shape: Shape) -> _Effects:
        effects = self._effects.get(shape)
        if effects is None:
            effects = self._effects[shape] = _Effects(shape, self.flows, self.backward)
        return effects

    def _trigger_places(self, rule: CompactRule) -> list[tuple[tuple[str, int], Shape | None]]:
        template = rule[0]
        if self.backward:
            heads = dict.fromkeys(zip(rule[2:], template.arities[1:], strict=True))
            return [(head, None) for head in heads]
        return [((rule[1], template.arities[0]), template.body[0])]

    def _apply(self, rule: CompactRule, state: int) -> Iterator[Application]:
        name, shape = self.keys[state]
        for place, other, flow in self._effects_on(shape)[rule[0]]:
            if not self.backward:
                yield Application(state, self.states[rule[place], other], flow)
            elif rule[place] == name:
                yield Application(self.states[rule[1], other], state, flow)

    def applications(self, id_: int) -> Iterator[Application]:
        rule = self.rules[id_]
        for predicate, _ in self._trigger_places(rule):
            for state in tuple(self._expanded.get(predicate, ())):
                yield from self._apply(rule, state)

    def flows_between(self, id_: int, source: int, target: int) -> Iterator[Flow]:
        applications = self._apply(self.rules[id_], target if self.backward else source)
        return (a.flow for a in applications if a[:2] == (source, target))

    def add(self, ids: set[int]) -> None:
        rules, triggers = self.rules, self._triggers
        self.members |= ids
        for id_ in ids:
            rule = rules[id_]
            if self.backward:
                for predicate, needed in self._trigger_places(rule):
                    triggers[predicate][needed][id_] = rule
            else:  # `_trigger_places`, spelt out for speed
                body = rule[0].body[0]
                triggers[rule[1], len(body)][body][id_] = rule
            if self._expanded:
                for application in self.applications(id_):
                    self._link(id_, application)

    def remove(self, id_: int) -> None:
        for application in self.applications(id_):
            self._retract(id_, application)
        self.members.remove(id_)
        for predicate, needed in self._trigger_places(self.rules[id_]):
            groups = self._triggers[predicate]
            del groups[needed][id_]
            if not groups[needed]:
                del groups[needed]
            if not groups:
                del self._triggers[predicate]

    def _retract(self, id_: int, application: Application) -> None:
        self._unlink(id_, application)
        self._doubted.add(application.source if self.backward else application.target)

    def seed_core(self, keys: Iterable[ShapeKey]) -> None:
        self._core_seeds = self._in_place_of(self._core_seeds, keys)

    def seed_rows(self, keys: Iterable[ShapeKey]) -> None:
        self._row_seeds = self._in_place_of(self._row_seeds, keys)

    def _in_place_of(self, old: set[int], keys: Iterable[ShapeKey]) -> set[int]:
        seeds = {self.states[key] for key in keys}
        self._doubted |= old - seeds
        return seeds

    def _triggered(self, state: int) -> list[dict[int, CompactRule]]:
        name, shape = self.keys[state]
        groups = self._triggers.get((name, len(shape)), {})
        found = [rules for needed, rules in groups.items() if not needed or matches(shape, needed)]
        if self._breadth is None or state in self._core_seeds:
            return found
        return [dict(islice(found[0].items(), self._breadth))] if found else []

    def grow(self, allowance: float = float("inf")) -> None:
        """Drops the states that nothing derives any more, then derives new ones, until about
        `allowance` positions have been handled.
        """
        while self._doubted:
            self._drop_if_underived(self._doubted.pop())
        while self._unexpanded and allowance > 0:
            state = self._unexpanded.popleft()
            self._expanded.setdefault(self.predicate(state), set()).add(state)
            for rules in self._triggered(state):
                allowance -= len(rules) * (1 + len(self.nodes[state]))
                if self._components is None and not self.backward and not self.edges.has_into:
                    self._expand_in_bulk(state, rules)
                    continue
                for id_, rule in rules.items():
                    for application in self._apply(rule, state):
                        self._link(id_, application)
        self.was_finished = not self._unexpanded

    def _expand_in_bulk(self, state: int, rules: dict[int, CompactRule]) -> None:
        """`_apply` and `_link` in one loop, which sets the speed of a check of linear rules."""
        self.version += 1
        out, nodes, states, arcs = self.edges.out, self.nodes, self.states, self._arcs
        effects = self._effects_on(self.shape(state))
        sources = [out[node] for node in nodes[state]]
        for id_, rule in rules.items():
            for place, shape, (_, _, copied, invented) in effects[rule[0]]:
                target = states[rule[place], shape]
                targets = nodes[target]
                for i, j in copied:
                    sources[i] += (targets[j], id_)
                if invented:
                    special = ~id_
                    for i, j in invented:
                        sources[i] += (targets[j], special)
                if arcs is not None:
                    arcs.add(state, target, id_)

    def _drop_if_underived(self, state: int) -> None:
        derivers: Adjacency = self.arcs.out if self.backward else self.arcs.into
        seen, pending = {state}, deque([state])
        found = seen
        while found.isdisjoint(self._core_seeds) and found.isdisjoint(self._row_seeds):
            if not pending:
                self._drop(seen)
                return
            found = set(derivers[pending.popleft()][::2]) - seen
            seen |= found
            pending += found

    def _drop(self, states: set[int]) -> None:
        for state in states:
            expanded = self._expanded.get(self.predicate(state), set())
            if state not in expanded:
                self._unexpanded.remove(state)
                continue
            for rules in self._triggered(state):
                for id_, rule in rules.items():
                    for application in self._apply(rule, state):
                        self._retract(id_, application)
            expanded.remove(state)
            if not expanded:
                del self._expanded[self.predicate(state)]
        self._doubted -= states
        for state in states:
            self._free_state(state)
