"""Holds a verdict against naive chases of the databases that it speaks of."""

import random
import re
from itertools import count, product

from tests.soundness.logic import SQL_NULL, Atom, Value, substituted, terms_of
from tests.soundness.naive_chase import MAX_STEPS, branches, finishes

_STAR = Value("other", "*")
_MOST_ROWS = 30  # of one predicate in a critical instance


def objection(case, verdict, witness=()):
    """Why the verdict is wrong, or None. The witness is as a report has it."""
    rng = random.Random(case.seed)
    steps = MAX_STEPS * (100 if verdict == "terminates" else 1)  # wide rows make long finite chases

    def is_endless(facts):
        """In a branch that would refute `terminates`, or in all, as the other verdict claims."""
        ways = branches(case.rules, rng)
        ends = (finishes(case.rules, facts, case.chase, rng, way, steps) for way in ways)
        return not all(ends) if verdict == "terminates" else not any(ends)

    if verdict == "terminates":
        # NULLs are equal by default, but no proof that the chase stops may rest on a default.
        for nulls in [case.nulls] if case.nulls else ["equal", "distinct"]:
            if endless := next(filter(is_endless, assumed_databases(case, nulls)), None):
                return f"the chase does not finish on {', '.join(map(spelt, endless))}"
    if verdict == "does-not-terminate":
        readings = list(_readings(case, witness))
        if not any(map(is_endless, readings)):
            return f"the chase finishes on the witness {', '.join(witness)}"
        if not any(map(is_endless, assumed_databases(case, case.nulls, readings))):
            return "the chase finishes on the assumed rows"
    return None


def assumed_databases(case, nulls, suggested=()):
    """Under `data` the only one. Otherwise several: more rows can stop a chase, or start it."""
    is_assumed = case.assume == "data" or case.source == "import"
    known = case.facts + (_with_nulls(case.rows, nulls) if is_assumed else ())
    if case.assume == "data":
        return [known]
    derived = {atom.name for rule in case.rules for atom in rule.head if case.assume == "sources"}
    free = [[f for f in facts if f.name not in derived] for facts in (*suggested, *_samples(case))]
    fixed = known if case.assume == "sources" else ()
    return list(dict.fromkeys([*((*fixed, *facts) for facts in free), known]))


def _with_nulls(rows, nulls):
    numbers = count()

    def read(value):
        is_apart = value == SQL_NULL and nulls == "distinct"
        return Value("null", str(next(numbers))) if is_apart else value

    return tuple(Atom(name, tuple(map(read, values))) for name, values in rows)


def _samples(case):
    """The critical instance, each rule's body by itself, and some small random databases."""
    rng, values = random.Random(case.seed), [_STAR, *case.constants]
    bodies = [atom for rule in case.rules for atom in rule.body]
    critical = list(substituted(bodies, dict.fromkeys(terms_of(bodies, str), _STAR)))
    for name, arity in case.arities.items():
        if len(values) ** arity <= _MOST_ROWS:
            critical += [Atom(name, row) for row in product(values, repeat=arity)]
        else:
            critical += [Atom(name, (value,) * arity) for value in values]
    negated = {atom.name for rule in case.rules for atom in rule.negated}
    yield critical
    yield [fact for fact in critical if fact.name not in negated]
    for rule in case.rules:
        apart = {v: Value("other", v) for v in terms_of(rule.body, str)}
        equated = (sides for operator, sides in rule.comparisons if operator == "=")
        yield substituted(substituted(rule.body, dict(equated)), apart)
        for _ in range(5):
            some = [*values, Value("other", "u"), Value("other", "v")]
            yield substituted(rule.body, {v: rng.choice(some) for v in apart})


def _readings(case, witness):
    """A witness has only the text of its values, and two of the file's constants may share one."""
    words = (re.findall(r'"[^"]*"|[^\s(),]+', fact) for fact in witness)
    facts = [Atom(name, tuple(text.strip('"') for text in texts)) for name, *texts in words]
    texts = terms_of(facts)
    written = dict.fromkeys([*case.constants, *terms_of(case.facts)])
    meanings = [[c for c in written if c.text == t] or [_fresh(t)] for t in texts]
    for values in product(*meanings):
        yield substituted(facts, dict(zip(texts, values, strict=True)))


def _fresh(text):
    """A witness makes up numbers to pass a comparison."""
    return Value("number" if re.fullmatch(r"-?\d+(\.\d+)?", text) else "other", text)


def spelt(fact):
    """As in a witness."""
    values = ", ".join(f'"{value.text}"' for value in fact.terms)
    return f"{fact.name}({values})"
