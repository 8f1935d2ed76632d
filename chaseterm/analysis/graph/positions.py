"""The dependency graph of the rules as they are written: a node for each predicate position."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import accumulate, chain, compress, count, islice, repeat
from operator import attrgetter, itemgetter

from chaseterm.analysis.graph.components import Component
from chaseterm.analysis.graph.digraph import Digraph, closure
from chaseterm.analysis.graph.flow_graph import Application, FlowGraph
from chaseterm.analysis.graph.flows import Flow, Flows
from chaseterm.model.rules import Helper, Predicate
from chaseterm.model.shapes import Shape, most_general
from chaseterm.model.templates import CompactRule

# Stands in for the body of a rule that has no positive atom, and always has a row.
ALWAYS = Predicate(Helper("always"), 0)
_PIECE = 1 << 16  # atoms at a time, so that no one call keeps other threads waiting
_DENSE = 4  # rules a position


class PositionGraph(FlowGraph[tuple[str, int]]):
    def __init__(self, rules: Mapping[int, CompactRule], oblivious: bool) -> None:
        super().__init__(rules, Flows(oblivious))
        self._load()

    def _arity(self, key: tuple[str, int]) -> int:
        return key[1]

    def predicate(self, state: int) -> Predicate:
        return Predicate(*self.keys[state])

    def shape(self, state: int) -> Shape:
        return most_general(self.keys[state][1])

    def state_for(self, name: str, shape: Shape) -> int:
        return self.states[name, len(shape)]

    def _load(self) -> None:
        """`add` for every rule, spelt out because this sets the speed of a check."""
        rules, flows = self.rules, self.flows
        # The states of all atoms, rule after rule.
        names = chain.from_iterable(map(itemgetter(slice(1, None)), rules.values()))
        arities = chain.from_iterable(
            map(attrgetter("arities"), map(itemgetter(0), rules.values()))
        )
        states = self._make_states(zip(names, arities, strict=True))
        atoms, out = map(self.nodes.__getitem__, states), self.edges.out
        for id_, rule in rules.items():
            template = rule[0]
            if len(rule) == 3 and template.is_linear:
                sources, targets = next(atoms), next(atoms)
                _, _, copied, invented = flows[template][0]
                for i, j in copied:
                    edges = out[sources[i]]
                    edges.append(targets[j])
                    edges.append(id_)
                if invented:
                    special = ~id_
                    for i, j in invented:
                        out[sources[i]] += (targets[j], special)
                continue
            own, head_start = list(islice(atoms, len(rule) - 1)), len(template.body)
            for body_atom, head_atom, copied, invented in flows[template]:
                sources, targets = own[body_atom], own[head_start + head_atom]
                for i, j in copied:
                    out[sources[i]] += (targets[j], id_)
                for i, j in invented:
                    out[sources[i]] += (targets[j], ~id_)

    def _edge_counter(self) -> Callable[[], Component] | None:
        return self._count_edges if len(self.rules) > _DENSE * len(self.state_of) else None

    def _count_edges(self) -> Component:
        """By template and in the rules' order, which is far quicker than going over the edges."""
        templates, whole = list(map(itemgetter(0), self.rules.values())), Component(set())
        flows = {template: self.flows[template] for template in set(templates)}
        special = {t: sum(len(flow.invented) for flow in own) for t, own in flows.items()}
        every = {t: special[t] + sum(len(flow.copied) for flow in own) for t, own in flows.items()}
        for counts, by_template in ((whole.rules, every), (whole.inventors, special)):
            numbers = list(map(by_template.__getitem__, templates))
            dict.update(counts, compress(zip(self.rules, numbers, strict=True), numbers))
        return whole

    def _make_states(self, keys: Iterable[tuple[str, int]]) -> list[int]:
        """Looks up many keys at once, in a graph that has none yet."""
        numbers = defaultdict[tuple[str, int], int](count(1).__next__, {ALWAYS: 0})
        states, numbered = list[int](), map(numbers.__getitem__, keys)
        while piece := list(islice(numbered, _PIECE)):
            states += piece
        self.states.update(numbers)
        self.keys += numbers
        arities = list(map(itemgetter(1), numbers))
        bounds = list(accumulate(arities, initial=0))
        nodes = self.edges.add_nodes(bounds[-1])
        self.nodes += map(nodes.__getitem__, map(slice, bounds, bounds[1:]))
        self.state_of += chain.from_iterable(map(repeat, numbers.values(), arities))
        return states

    def applications(self, id_: int) -> Iterator[Application]:
        rule = self.rules[id_]
        template = rule[0]
        atoms = [self.states[key] for key in zip(rule[1:], template.arities, strict=True)]
        head_start = len(template.body)
        for flow in self.flows[template]:
            yield Application(atoms[flow.body_atom], atoms[head_start + flow.head_atom], flow)
        if not head_start:
            for index in range(len(template.head)):
                yield Application(self.states[ALWAYS], atoms[index], Flow(0, index, (), ()))

    def flows_between(self, id_: int, source: int, target: int) -> Iterator[Flow]:
        return (a.flow for a in self.applications(id_) if a[:2] == (source, target))

    def add(self, id_: int) -> None:
        for application in self.applications(id_):
            self._link(id_, application)

    def remove(self, id_: int) -> None:
        for application in self.applications(id_):
            self._unlink(id_, application)

    def forget(self, predicate: Predicate) -> None:
        """For a predicate that no rule mentions any more."""
        self._free_state(self.states[predicate])

    @property
    def arcs(self) -> Digraph:
        if self._arcs is None:
            self._arcs = Digraph()
            self._arcs.add_nodes(len(self.keys))
            out, states = self._arcs.out, self.states
            for id_, rule in self.rules.items():
                template = rule[0]
                if len(rule) == 3 and template.is_linear:
                    body, head = template.arities
                    out[states[rule[1], body]] += (states[rule[2], head], id_)
                else:
                    for source, target, _ in self.applications(id_):
                        out[source] += (target, id_)
        return self._arcs

    def states_of(self, predicates: Iterable[tuple[str, int]]) -> list[int]:
        return [self.states[predicate] for predicate in predicates if predicate in self.states]

    def writers(self, state: int) -> list[int]:
        """The rules with this predicate in their head, some more than once."""
        return self.arcs.into[state][1::2]

    def readers(self, state: int) -> list[int]:
        return self.arcs.out[state][1::2]

    def feeding(self, states: Iterable[int]) -> set[int]:
        """These predicates, and all from which rules lead to them."""
        return closure(self.arcs.into, states)

    def fed_by(self, states: Iterable[int]) -> set[int]:
        return closure(self.arcs.out, states)
