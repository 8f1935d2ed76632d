"""Random programs with arithmetic, and whether the real Nemo runs on where they are said to."""

import random
import tempfile
from pathlib import Path

import chaseterm
from tests.engines.trials import stops_in_nemo
from tests.support.command import write

_ARITIES = {"p": 1, "q": 2, "r": 2}
_TABLES = {"e": 2, "s": 1}


def _number(rng):
    return rng.choice(["0", "1", "1", "2", "3", "5", "-1", "-2", "8"])


def _expression(rng, variables):
    x, y, n = rng.choice(variables), rng.choice(variables), _number(rng)
    usual = [f"{x} + {n}", f"{x} - {n}", f"{x} + 1", f"{x} + {y}"]
    odd = [f"{x} - {y}", f"{x} * {n}", f"{x} + 0.5", f"REM({x} + 1, 3)", f"ABS({x}) + 1"]
    odd += [f"MAX({x} + 1, {y})", f"MIN({x} + 2, {n})", f"{x} / 2", f"{x} * {y}", f"{n} - {x}"]
    return rng.choice(usual if rng.random() < 0.7 else odd)


def _atom(name, terms):
    return f"{name}({', '.join(terms)})"


def _rule(rng):
    def atom(arities, term):
        name = rng.choice(list(arities))
        return name, [term() for _ in range(arities[name])]

    body = [atom(_ARITIES, lambda: rng.choice(["?x", "?y", "?z"]))]
    if rng.random() < 0.5:
        body.append(atom(_TABLES | {"p": 1}, lambda: rng.choice(["?x", "?y", "?w"])))
    variables = sorted({term for _, terms in body for term in terms})
    parts = [_atom(*each) for each in body]
    invents = rng.random() < 0.15  # Nemo panics at a rule that computes too
    for _ in range(rng.choice([0, 1, 1, 1, 2])):
        left = rng.choice(variables if invents else [*variables, _expression(rng, variables)])
        right = rng.choice([_number(rng), _number(rng), rng.choice(variables)])
        right = _number(rng) if right == left else right
        parts.append(f"{left} {rng.choice(['<', '<=', '>', '>=', '!='])} {right}")
    if rng.random() < 0.2:
        parts.append(f"~{rng.choice('sd')}({rng.choice(variables)})")

    def term():
        if rng.random() < 0.5:
            return rng.choice(variables)
        return "!n" if invents else _expression(rng, variables)

    heads = {body[0][0]: len(body[0][1])} if rng.random() < 0.7 else _ARITIES
    return f"{_atom(*atom(heads, term))} :- {', '.join(parts)} .\n"


def random_program(seed):
    """Its rules, and its facts."""
    rng = random.Random(seed)
    rules = "".join(_rule(rng) for _ in range(rng.randint(1, 4)))
    rules += "d(?x) :- e(?x, ?y), ?y > 1 .\np(?x) :- s(?x) .\nq(?x, ?y) :- e(?x, ?y) .\n"
    tables = rng.choices([*(_ARITIES | _TABLES).items()], k=rng.randint(2, 6))
    return rules, "".join(f"{_atom(p, [_number(rng) for _ in range(n)])} .\n" for p, n in tables)


def checked(text, assume):
    return chaseterm.check(text, dialect="nemo", engine="nemo", assume=assume)


def stops_on_witness(text, report):
    with tempfile.TemporaryDirectory() as scratch:
        witness = "".join(f"{fact} .\n" for fact in report.witness.facts)
        write(Path(scratch), {"r.rls": text + witness})
        return stops_in_nemo(scratch)
