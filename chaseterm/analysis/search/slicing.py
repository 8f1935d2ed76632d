"""The rules that matter, judged by predicates alone."""

from __future__ import annotations

from collections.abc import Iterable

from chaseterm.analysis.chase.program import Program


def reachable(program: Program, filled: Iterable[int]) -> list[int]:
    """The rules that may fire when only these predicates start with rows."""
    readers: dict[int, list[int]] = {}
    missing = []
    stack = list(filled)
    for rule in program.meter.each(program.rules):
        needed = {pattern[0] for pattern in rule.body}
        missing.append(len(needed))
        for predicate in needed:
            readers.setdefault(predicate, []).append(rule.index)
        if not needed:
            stack += [pattern[0] for pattern in rule.head]
    while stack:
        for index in program.meter.each(readers.pop(stack.pop(), ()), 2):
            missing[index] -= 1
            if not missing[index]:
                stack += [pattern[0] for pattern in program.rules[index].head]
    return [index for index, count in enumerate(missing) if not count]


def feeding(program: Program, rules: Iterable[int], predicates: Iterable[int]) -> list[int]:
    """Those of the rules that can help to derive one of the predicates."""
    writers: dict[int, list[int]] = {}
    for index in program.meter.each(rules, 2):
        for pattern in program.rules[index].head:
            writers.setdefault(pattern[0], []).append(index)
    kept: set[int] = set()
    stack = list(predicates)
    while stack:
        for index in program.meter.each(writers.pop(stack.pop(), ()), 2):
            if index not in kept:
                kept.add(index)
                stack += [pattern[0] for pattern in program.rules[index].body]
    return sorted(kept)


def no_earlier_than(program: Program, rules: Iterable[int], sources: Iterable[int]) -> set[int]:
    """The source rules, and those of `rules` that may share their stratum or have a later one:
    they read what one of these derives, or derive it together with something else.
    """
    tied: dict[int, list[int]] = {}
    for index in program.meter.each(rules, 2):
        rule = program.rules[index]
        for pattern in rule.body + (rule.head if len(rule.head) > 1 else []):
            tied.setdefault(pattern[0], []).append(index)
    found = set(sources)
    stack = list(found)
    while stack:
        for pattern in program.meter.each(program.rules[stack.pop()].head):
            new = set(tied.pop(pattern[0], ())) - found
            found |= new
            stack += new
    return found


def read_by(program: Program, rules: Iterable[int]) -> set[int]:
    return {p[0] for index in program.meter.each(rules, 1) for p in program.rules[index].body}


def written_by(program: Program, rules: Iterable[int]) -> set[int]:
    return {p[0] for index in program.meter.each(rules, 1) for p in program.rules[index].head}
