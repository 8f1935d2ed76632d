"""Random programs that compute and compare, for Nemo and for clingo."""

import re
from typing import NamedTuple

# The sources, then what is derived in three strata.
_SOURCES = {"e": 2, "w": 1}
_STRATA = ({"a": 1, "b": 2}, {"c": 1, "d": 2}, {"s": 2})
ARITIES = _SOURCES | {name: arity for stratum in _STRATA for name, arity in stratum.items()}
_INTEGERS = [str(n) for n in (-2, 0, 0, 1, 1, 2, 3, 5)]
_OTHERS = ["1.0", "2.5", "-0.5", '"1"', '"ab"', '"e\u0301"', '""', "k", "40"]
_OF_INTEGERS = ["{} + 1", "{} + 1", "{} - 1", "{} + 2", "{} / 2"]
_OF_INTEGERS += ["REM({} + 1, 3)", "ABS({} - 3)", "7 / {}", "REM({} - {}, 3)"]
# These may leave the integers, or the 32 bits in which clingo's wrap round.
_OF_ANY = ["{} * 2", "{} + 0.5", "MAX({}, {})", "MIN({}, 3)", 'CONCAT({}, "a")', "STRLEN({})"]
_OF_ANY += ["SUBSTR({}, 2)", "STR({})", "INT({})", "ROUND({})", "POW({}, 2)", 'f"{{{}}}."']
_OF_ANY += ["{} + {}", "{} - {}"] * 2
_TESTS = ["{} < 6", "{} < 6", "{} > -4", "{} != 4", "{} < {}", "{} != {}", "{} + {} <= 9"]
_TESTS_OF_ANY = ["isInteger({})", "STRLEN({}) < 4", "{} >= 1.0"]


class Rule(NamedTuple):
    head: tuple[str, list[str]]
    body: list[str]


class Program(NamedTuple):
    rules: list[Rule]
    facts: list[str]

    def for_nemo(self):
        rules = (f"{_atom(*head)} :- {', '.join(body)} ." for head, body in self.rules)
        return "\n".join([*rules, *(f"{fact} ." for fact in self.facts)]) + "\n"

    def for_clingo(self):
        """Only of one that keeps to integers."""
        rules = (_for_clingo(rule, number) for number, rule in enumerate(self.rules))
        return "\n".join([*rules, *(f"{fact}." for fact in self.facts)]) + "\n"


def _atom(name, terms):
    return f"{name}({', '.join(terms)})"


def _for_clingo(rule, number):
    (name, terms), body = rule.head, ", ".join(rule.body)
    if terms[-1] == "!n":
        terms = [*terms[:-1], _atom(f"null{number}", terms[:-1])]
    elif terms[-1][0] == "#":
        operator, inside = terms[-1][:-1].split("(")
        own = re.sub(r"\?(\w)", lambda v: v[0] if v[0] == terms[0] else f"{v[0]}1", body)
        inside = re.sub(r"\?\w", r"\g<0>1", inside)
        body, terms = f"{body}, T = {operator} {{ {inside} : {own} }}", [terms[0], "T"]
    text = re.sub(r"\?(\w)", lambda v: v[1].upper(), f"{_atom(name, terms)} :- {body}.")
    text = re.sub(r"REM\((.*?), 3\)", r"(\1) \\ 3", re.sub(r"ABS\((.*?)\)", r"|\1|", text))
    return text.replace("~", "not ")


def random_facts(rng, only_integers, among=("e", "w", "a", "b")):
    values = _INTEGERS * 3 + ([] if only_integers else _OTHERS)
    names = [*among, *rng.choices(among, k=rng.randint(0, 5))]
    return [_atom(name, rng.choices(values, k=ARITIES[name])) for name in names]


def random_program(rng, only_integers=False):
    rules, lower = [], list(_SOURCES)
    for stratum, count in zip(_STRATA[:2], (rng.randint(1, 2), rng.randint(0, 2)), strict=True):
        rules += [_rule(rng, list(stratum), lower, only_integers) for _ in range(count)]
        lower += stratum
    if rng.random() < 0.3:
        operator = rng.choice(["#count(?y)", "#sum(?y)", "#sum(?y, ?z)", "#min(?y)", "#max(?y)"])
        body = [f"{rng.choice('ebd')}(?x, ?y)", f"{rng.choice('wac')}(?z)"]
        rules.append(Rule(("s", ["?x", operator]), body))
    if rng.random() < 0.15 and not only_integers:  # clingo would compare the nulls
        rules.append(Rule(("d", ["?x", "!n"]), [f"{rng.choice('ac')}(?x)"]))
    return Program(rules, random_facts(rng, only_integers))


def _rule(rng, own, lower, only_integers):
    name = rng.choice(own)
    read = [rng.choice([name, name, *own, *lower[2:]])]
    read += rng.choices(lower + own[:1], k=rng.choice([0, 0, 1]))
    rows = [rng.sample(["?x", "?y", "?z"], ARITIES[predicate]) for predicate in read]
    bound, body = [v for row in rows for v in row], list(map(_atom, read, rows))

    def filled(usual, others):
        form = rng.choice(usual if only_integers or rng.random() < 0.6 else others)
        return form.format(*rng.choices(bound, k=2))

    terms = rng.choices(bound, k=ARITIES[name])
    value = filled(_OF_INTEGERS, _OF_ANY)
    if rng.random() < 0.3:
        body.append(f"?v = {value}")
        bound, value = [*bound, "?v"], "?v"
    terms[-1] = value
    body += [filled(_TESTS, _TESTS_OF_ANY) for _ in range(rng.choice([0, 1, 1, 2]))]
    if rng.random() < 0.25:
        negated = rng.choice(lower)
        body.append("~" + _atom(negated, rng.choices(bound, k=ARITIES[negated])))
    return Rule((name, terms), body)
