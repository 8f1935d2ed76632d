"""`chaseterm simplify`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterator

from chaseterm.analysis.firings import constants_in, dangerous_patterns, derive
from chaseterm.analysis.graph.shape_graph import ShapeKey
from chaseterm.analysis.graph.simplification import specialise
from chaseterm.cli.common import add_rule_set_arguments, sound_rule_sets
from chaseterm.model.errors import InputError, LimitError
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Rule, Variable
from chaseterm.model.shapes import Shape, instances, renumber
from chaseterm.model.templates import Arguments, CompactRule
from chaseterm.syntax.dialects import dialect_named
from chaseterm.workspace.rule_set import RuleSet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule_set_arguments(parser)
    parser.add_argument(
        "--static",
        action="store_true",
        help="a rule for every shape of each body, and not only for those that can be derived",
    )


def run(args: argparse.Namespace) -> int:
    job, tgd = Job(), dialect_named("tgd")
    for rule_set in sound_rule_sets(args, job):
        statements, limits = rule_set.statements, rule_set.options.limits
        engine = statements.engine
        if others := engine.index.not_linear | set(engine.egds):
            located = statements.locate(min(others, key=statements.order))
            message = "only rules with one body atom and nothing else can be simplified"
            raise InputError(message, located.document.name, located.line)
        rules = engine.rules
        constants = constants_in(rules.values())
        firings: Iterator[tuple[int, Shape]]
        if args.static:
            bodies = ((id_, rule[0].body[0]) for id_, rule in rules.items())
            firings = ((id_, shape) for id_, body in bodies for shape in instances(body, constants))
        else:
            firings = (firing[:2] for firing in derive(rules, _seeds(rule_set, constants, job)))
        found, shapes = [], set()
        for id_, shape in firings:
            found.append((id_, shape))
            shapes.add((rules[id_][1], shape))
            if len(shapes) > limits.shapes:
                raise LimitError(f"the rules have more shapes than {limits.describe('shapes')}")
        names = _Names()
        place = {id_: n for n, id_ in enumerate(rules)}
        for id_, shape in sorted(found, key=lambda firing: place[firing[0]]):
            print(tgd.print_rule(_simplified(rules[id_], shape, names), {}))
    return 0


def _seeds(rule_set: RuleSet, constants: tuple[str, ...], job: Job) -> Iterator[ShapeKey]:
    statements, assumes = rule_set.statements, rule_set.assumes
    engine = statements.engine
    predicates = list(statements.rule_predicates())
    free = [
        predicate
        for predicate in predicates
        if assumes == "any"
        or (
            assumes == "sources"
            and not engine.positions.writers(engine.positions.states[predicate])
        )
    ]
    yield from ((name, (1,) * arity) for name, arity in free)
    if constants and free:
        # In place of the whole critical instance: the rows that some rule or cycle asks for.
        patterns, _ = dangerous_patterns(engine.rules, engine.oblivious)
        yield from ((p.name, s) for p in free for s in sorted(patterns.get(p, ()), key=repr))
        bodies = ((rule[1], rule[0].body[0]) for rule in engine.rules.values())
        allowed = set(free)
        yield from (key for key in bodies if (key[0], len(key[1])) in allowed)
    for predicate in predicates:
        shapes = statements.contents.facts.shapes(predicate, frozenset(constants))
        yield from ((predicate.name, shape) for shape in shapes)
    for link in rule_set.rows.assumed_links(assumes):
        with link.source(job) as source:
            for predicate in source.resolve(predicates, job):
                found = source.shapes(predicate, constants, job)
                possible = [*found.counts, *sorted(found.doubtful, key=repr)]
                yield from ((predicate.name, shape) for shape in possible)


class _Names(dict[ShapeKey, str]):
    """`R_1_1_2` for `R(a, a, b)`, and never the same name for two shapes."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __missing__(self, key: ShapeKey) -> str:
        parts = (re.sub(r"\W", "", v) or "c" if isinstance(v, str) else str(v) for v in key[1])
        name = "_".join([key[0], *parts])
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        self[key] = name
        return name


def _simplified(rule: CompactRule, shape: Shape, names: _Names) -> Rule:
    invented: dict[int, int] = {}

    def variable(value: int) -> Variable:
        if value > 0:
            return Variable(f"x{value}")
        return Variable(f"z{invented.setdefault(value, len(invented) + 1)}")

    def atom(name: str, values: Arguments) -> Atom:
        distinct = (value for value in dict.fromkeys(values) if isinstance(value, int))
        return Atom(names[name, renumber(values)], tuple(map(variable, distinct)))

    return Rule(
        (atom(rule[1], shape),), tuple(map(atom, rule[2:], specialise(rule[0], shape) or ()))
    )
