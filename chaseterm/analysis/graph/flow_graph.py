"""What the position graph and the shape graph have in common.

A *state* is a predicate, or one shape of it, and has a node for each position. Where a rule leads
from one state to another, it adds an *arc* between the states and edges between their nodes.
"""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import chain
from typing import Generic, NamedTuple, TypeVar

from chaseterm.analysis.graph.components import Component, Components
from chaseterm.analysis.graph.digraph import Check, Digraph, carry_on
from chaseterm.analysis.graph.flows import Flow, Flows
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape
from chaseterm.model.templates import CompactRule

Key = TypeVar("Key", bound=Hashable)


class Application(NamedTuple):
    source: int
    target: int
    flow: Flow


class States(dict[Key, int]):
    """Looking up a new key makes its state."""

    def __init__(self, make: Callable[[Key], int]) -> None:
        self._make = make

    def __missing__(self, key: Key) -> int:
        state = self[key] = self._make(key)
        return state


class FlowGraph(ABC, Generic[Key]):
    def __init__(self, rules: Mapping[int, CompactRule], flows: Flows) -> None:
        self.rules, self.flows = rules, flows
        self.edges = Digraph()
        self.states = States(self._make_state)
        self.keys: list[Key] = []
        self.nodes: list[tuple[int, ...]] = []  # of each state
        self.state_of: list[int] = []  # of each node
        self.version = 0  # changes when the edges do
        self.search_seconds = 0.0
        self._arcs: Digraph | None = None
        self._components: Components | None = None
        self._special_as_of: object = None
        self._special_states: set[int] = set()
        self._spare: dict[int, list[int]] = {}  # states to use again, by arity

    @property
    @abstractmethod
    def arcs(self) -> Digraph: ...

    @abstractmethod
    def _arity(self, key: Key) -> int: ...

    @abstractmethod
    def predicate(self, state: int) -> Predicate: ...

    @abstractmethod
    def shape(self, state: int) -> Shape:
        """A row that matches this can do all that the state does."""

    @abstractmethod
    def states_of(self, predicates: Iterable[tuple[str, int]]) -> list[int]: ...

    @abstractmethod
    def state_for(self, name: str, shape: Shape) -> int:
        """Of a state that exists."""

    @abstractmethod
    def applications(self, id_: int) -> Iterator[Application]: ...

    @abstractmethod
    def flows_between(self, id_: int, source: int, target: int) -> Iterator[Flow]: ...

    def _edge_counter(self) -> Callable[[], Component] | None:
        """Serves `Components` as `whole`."""
        return None

    def _make_state(self, key: Key) -> int:
        arity = self._arity(key)
        if spare := self._spare.get(arity):
            state = spare.pop()
            self.keys[state] = key
            return state
        state = len(self.keys)
        self.keys.append(key)
        self.nodes.append(self.edges.add_nodes(arity))
        self.state_of += [state] * arity
        if self._arcs is not None:
            self._arcs.add_nodes(1)
        return state

    def _free_state(self, state: int) -> None:
        del self.states[self.keys[state]]
        self._spare.setdefault(len(self.nodes[state]), []).append(state)

    def position(self, node: int) -> int:
        return node - self.nodes[self.state_of[node]][0]

    def labelled_edges(self, id_: int, application: Application) -> list[tuple[int, int, int]]:
        sources, targets = self.nodes[application.source], self.nodes[application.target]
        flow = application.flow
        return [(sources[i], targets[j], id_) for i, j in flow.copied] + [
            (sources[i], targets[j], ~id_) for i, j in flow.invented
        ]

    def _link(self, id_: int, application: Application) -> None:
        self.version += 1
        if self._arcs is not None:
            self._arcs.add(application.source, application.target, id_)
        if self._components is not None:
            self._components.settle()
        for edge in self.labelled_edges(id_, application):
            self.edges.add(*edge)
            if self._components is not None:
                self._components.added(*edge)
                # Past this, one search of the whole graph is cheaper than more updates.
                if self._components.work > 1000 + len(self.state_of):
                    self._components = None

    def _unlink(self, id_: int, application: Application) -> None:
        self.version += 1
        if self._arcs is not None:
            self._arcs.remove(application.source, application.target, id_)
        for edge in self.labelled_edges(id_, application):
            self.edges.remove(*edge)
            if self._components is not None:
                self._components.removed(*edge)

    @property
    def components(self) -> Components:
        return self.find_components(carry_on)

    def find_components(self, check: Check) -> Components:
        started = time.perf_counter()
        if self._components is None:
            self._components = Components(self.edges, check, self._edge_counter())
        self._components.settle()
        self._components.work = 0
        self.search_seconds += time.perf_counter() - started
        return self._components

    def forget_components(self) -> None:
        """Before many edges come at once, when one search afterwards is cheaper than updates."""
        self._components = None

    def state_in(self, component: Component) -> int:
        return self.state_of[next(iter(component.nodes))]

    def special_states(self) -> set[int]:
        """Those with a node in a special component: the same object while they are the same."""
        components = self.components
        if self._special_as_of != (components, components.version):
            self._special_as_of = components, components.version
            nodes = chain.from_iterable(part.nodes for part in components.special)
            self._special_states = set(map(self.state_of.__getitem__, nodes))
        return self._special_states

    def edge_counts(self) -> tuple[int, int]:
        """The numbers of distinct edges, and of the special ones among them."""
        copied = invented = 0
        for edges in self.edges.out:
            kinds = set(zip(edges[::2], [label < 0 for label in edges[1::2]], strict=True))
            special = sum([kind for _, kind in kinds])
            copied, invented = copied + len(kinds) - special, invented + special
        return copied + invented, invented
