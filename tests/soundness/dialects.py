"""What each dialect can say, and printers that choose among its spellings at random."""

from typing import NamedTuple

from tests.soundness.logic import Value

_XSD = "http://www.w3.org/2001/XMLSchema#"
_NAMES = {Value("name", text): [text, f"<{text}>"] for text in "kbc"}
_STRINGS = {Value("string", text): [f'"{text}"'] for text in ("k", "7")}
_SEVEN, _REAL = Value("number", "7"), Value("number", "1.5")
_TURTLE = {
    **_NAMES,
    **_STRINGS,
    Value("string", "k"): ['"k"', f'"k"^^<{_XSD}string>'],
    _SEVEN: ["7", "007", f'"7"^^<{_XSD}integer>'],
    _REAL: ["1.5", "1.50"],
}
_TEXTS = {
    Value("text", text): [text, f'"{text}"', f"'{text}'"]
    for text in ("k", "b", "c", "7", "007", "1.5", "1.50")
}
_VADALOG = {
    **_STRINGS,
    **{Value("string", text): [f'"{text}"'] for text in "bc"},
    _SEVEN: ["7", "7.0"],
    _REAL: ["1.5", "1.50"],
}


class Dialect(NamedTuple):
    suffix: str
    spellings: dict  # of each value
    marks: str = ""  # of a universal and an existential variable. With none, capitals
    negation: str = ""
    operators: tuple = ()
    egd: str = ""
    has_wildcard: bool = False
    stop: str = " ."
    bar: str = ""  # between alternatives


DIALECTS = {
    "tgd": Dialect("tgd", _TEXTS, "??", egd="{} = {}", has_wildcard=True, bar=" | "),
    "dlgp": Dialect("dlgp", _TURTLE, operators=("=",), egd="{} = {}", bar=" | "),
    "nemo": Dialect(
        "rls",
        _TURTLE | {_SEVEN: ["7", "007", "0x7"]},
        "?!",
        "~",
        ("=", "!=", "<"),
        "",
        True,
        bar=" | ",
    ),
    "rulewerk": Dialect("rls", _TURTLE, "?!", "~"),
    "vadalog": Dialect("vada", _VADALOG, "", "not ", ("=", "!=", "<"), "{} = {}", True),
    "vlog": Dialect("dlog", _NAMES | _STRINGS, "", "~", egd="owl:sameAs({},{})", stop=""),
}


def print_fact(fact, name, rng):
    values = (rng.choice(DIALECTS[name].spellings[value]) for value in fact.terms)
    return f"{fact.name}({', '.join(values)}) ."


def print_rule(rule, name, rng):
    dialect, existentials = DIALECTS[name], rule.existentials
    uses = [*(t for atom in rule.atoms + rule.comparisons for t in atom.terms), *rule.equated]
    lone = [v for v in uses if isinstance(v, str) and uses.count(v) == 1 and v not in existentials]
    wild = [v for v in lone if dialect.has_wildcard and rng.random() < 0.5]
    # A .tgd rule with no `?` takes each bare name for a variable.
    is_marked = any(isinstance(term, str) and term not in wild for term in uses)
    is_bare = name == "tgd" and not (is_marked and rng.random() < 0.7)

    def term(value):
        if isinstance(value, Value):
            return rng.choice(dialect.spellings[value][is_bare:])
        if value in wild:
            return "_"
        if is_bare:
            return value
        return dialect.marks[value in existentials] + value if dialect.marks else value.upper()

    def atom(atom):
        return f"{atom.name}({', '.join(map(term, atom.terms))})"

    body = [*map(atom, rule.body), *(dialect.negation + atom(a) for a in rule.negated)]
    body += [f" {operator} ".join(map(term, sides)) for operator, sides in rule.comparisons]
    head = dialect.bar.join(", ".join(map(atom, atoms)) for atoms in rule.alternatives)
    head = head or dialect.egd.format(*map(term, rule.equated))
    if name == "tgd":
        return f"{', '.join(body)} -> {head} ."
    return f"{head} :- {', '.join(body)}{dialect.stop}"
