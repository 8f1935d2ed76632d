"""Where a template moves values: the edges that each of its rules adds to a dependency graph."""

from __future__ import annotations

from typing import NamedTuple

from chaseterm.model.templates import Arguments, Template

Pairs = tuple[tuple[int, int], ...]


class Flow(NamedTuple):
    """Between one body atom and one head atom, as pairs of their positions."""

    body_atom: int
    head_atom: int
    copied: Pairs
    invented: Pairs  # the special edges


class Flows(dict[Template, tuple[Flow, ...]]):
    """One `Flow` for each body atom and head atom, in that order.

    The oblivious chase invents a value for each match of the whole body, so there every body
    variable has special edges. With `once`, a repeated variable flows from its first position
    only, which is enough where the rule is known to fire.
    """

    def __init__(self, oblivious: bool, once: bool = False) -> None:
        self._oblivious, self._once = oblivious, once

    def __missing__(self, template: Template) -> tuple[Flow, ...]:
        body, head = template.body, template.head
        if template.is_linear and len(head) == 1 and not template.has_constants:
            flows: tuple[Flow, ...] = (self._of_pair(body[0], head[0]),)
        else:
            flows = self._of_any(template)
        self[template] = flows
        return flows

    def _of_pair(self, body: Arguments, head: Arguments) -> Flow:
        """`_of_any` for the commonest kind of rule, in a third of the time."""
        if self._once:
            sources = [
                (body.index(v), v) for v in dict.fromkeys(body) if self._oblivious or v in head
            ]
        else:
            sources = [(i, v) for i, v in enumerate(body) if self._oblivious or v in head]
        copied = [(i, j) for j, term in enumerate(head) for i, v in sources if v == term]
        invented = [(i, j) for j, term in enumerate(head) if term not in body for i, _ in sources]
        return Flow(0, 0, tuple(copied), tuple(invented))

    def _of_any(self, template: Template) -> tuple[Flow, ...]:
        in_body = {v for atom in template.body for v in atom if isinstance(v, int)}
        inputs = dict(template.computed)
        frontier = in_body
        if not self._oblivious:
            frontier = in_body & set().union(*template.head, *inputs.values())
        flows = []
        for body_index, body in enumerate(template.body):
            sources: list[tuple[int, int | str]] = [
                (position, value)
                for position, value in enumerate(body)
                if value in frontier and not (self._once and body.index(value) < position)
            ]
            places: dict[int | str, list[int]] = {}
            for position, value in sources:
                places.setdefault(value, []).append(position)
            for head_index, head in enumerate(template.head):
                copied: list[tuple[int, int]] = []
                invented: list[tuple[int, int]] = []
                for target, term in enumerate(head):
                    if term in in_body:
                        copied += [(source, target) for source in places.get(term, ())]
                    elif isinstance(term, int):
                        causes = inputs.get(term, frontier)
                        invented += [(source, target) for source, v in sources if v in causes]
                flows.append(Flow(body_index, head_index, tuple(copied), tuple(invented)))
        return tuple(flows)
