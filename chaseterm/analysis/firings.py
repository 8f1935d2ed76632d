"""Simplification rule by rule, as in the paper. It serves to show; the graphs serve to decide."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping

from chaseterm.analysis.engine import Engine
from chaseterm.analysis.graph.shape_graph import ShapeKey
from chaseterm.analysis.graph.simplification import head_shapes
from chaseterm.analysis.setting import Setting
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, all_equal, matches
from chaseterm.model.source import Found
from chaseterm.model.templates import CompactRule


def derive(
    rules: Mapping[int, CompactRule], seeds: Iterable[ShapeKey]
) -> Iterator[tuple[int, Shape, list[ShapeKey]]]:
    """Each linear rule with each derivable shape that it fires on, and the shapes that it makes."""
    readers: dict[tuple[str, int], dict[Shape, list[int]]] = {}
    for id_, (template, name, *_) in rules.items():
        body = template.body[0]
        readers.setdefault((name, len(body)), {}).setdefault(body, []).append(id_)
    seen = dict.fromkeys(seeds)
    pending = deque(seen)
    while pending:
        name, shape = pending.popleft()
        for needed, ids in readers.get((name, len(shape)), {}).items():
            for id_ in ids if matches(shape, needed) else ():
                rule = rules[id_]
                made = list(zip(rule[2:], head_shapes(rule[0], shape), strict=True))
                pending += [key for key in dict.fromkeys(made) if key not in seen]
                seen.update(dict.fromkeys(made))
                yield id_, shape, made


def dangerous_patterns(
    rules: Mapping[int, CompactRule], oblivious: bool
) -> tuple[dict[Predicate, frozenset[Shape]], bool]:
    """What a row must match to start a cycle of these linear rules, and whether that is all."""
    asked: dict[Predicate, frozenset[Shape]] = {}

    def no_rows(predicate: Predicate, patterns: frozenset[Shape] | None) -> Found:
        asked[predicate] = patterns or frozenset([all_equal(predicate.arity)])
        return Found({})

    setting = Setting("oblivious" if oblivious else "semi-oblivious", "data", data_rows=no_rows)
    graph = Engine(dict(rules), oblivious).assess(setting).graph
    if graph and not graph.is_complete:
        return {}, False  # then only rows were asked for, and no pattern
    return asked, graph is None or graph.backward


def constants_in(rules: Iterable[CompactRule]) -> tuple[str, ...]:
    templates = {rule[0] for rule in rules if rule[0].has_constants}
    terms = (
        term for template in templates for atom in template.body + template.head for term in atom
    )
    return tuple(sorted({term for term in terms if isinstance(term, str)}))
