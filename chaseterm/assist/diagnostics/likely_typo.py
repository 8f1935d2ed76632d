"""`likely-typo`: a name that stands alone, and is a slip of the finger away from another."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from chaseterm.assist.cycle_choice import choose_cycles
from chaseterm.assist.diagnostic import Diagnostic, Place
from chaseterm.assist.phrases import short_name
from chaseterm.model.rules import Predicate, Variable, variables_of
from chaseterm.syntax.document import Located
from chaseterm.syntax.statements import Span
from chaseterm.workspace.rule_set import RuleSet

# In a larger set, only the rules last typed are searched for misspelt predicates.
_SEARCHED_RULES = 3000
_DIGITS = re.compile(r"\d+")


class Typo(NamedTuple):
    statement: int
    spans: tuple[Span, ...]  # within the statement
    wrong: Variable | Predicate
    meant: Variable | Predicate


def is_slip(typed: str, meant: str, shortest: int) -> bool:
    """One letter added, dropped or changed, two swapped, or only the case.

    Names that differ in a number, or by a mark at one end (`x1`, `x'`, `_x`), are told apart on
    purpose.
    """
    if typed == meant or abs(len(typed) - len(meant)) > 1 or max(len(typed), len(meant)) < shortest:
        return False
    if _DIGITS.findall(typed) != _DIGITS.findall(meant) or typed.strip("_'′") == meant.strip("_'′"):
        return False
    if typed.lower() == meant.lower():
        return True
    start = next(
        (i for i, pair in enumerate(zip(typed, meant, strict=False)) if len(set(pair)) > 1), None
    )
    if start is None:
        return not max(typed, meant, key=len)[-1].isupper()
    one, other = typed[start:], meant[start:]
    if start == 0 and one[1:] == other[1:]:  # `xPrime` and `zPrime`
        return False
    if len(one) == len(other) == 1 and one.isupper():  # `partA` and `partB`
        return False
    swapped = one[:2] == other[1::-1] and one[2:] == other[2:]
    return swapped or one[1:] == other[1:] or one[1:] == other or one == other[1:]


def variable_typos(located: Located) -> Iterator[Typo]:
    """Existential variables that look like a body variable which the head lacks."""
    statement = located.statement
    rule = statement.rule
    if rule is None or statement.quantifier:
        return
    unused = [v for v in variables_of(rule.body) if v not in rule.frontier]
    for variable in rule.existentials:
        meant = [other for other in unused if is_slip(variable.name, other.name, shortest=3)]
        if meant:
            yield Typo(located.id, tuple(statement.occurrences(variable)), variable, meant[0])


class _VariableTypos:
    """Spares parsing the same rules after each edit."""

    def __init__(self) -> None:
        self._by_rule: dict[int, list[Typo]] = {}

    def among(self, rule_set: RuleSet, ids: Iterable[int]) -> list[Typo]:
        known, locate = self._by_rule, rule_set.statements.locate
        self._by_rule = {
            id_: known[id_] if id_ in known else list(variable_typos(locate(id_))) for id_ in ids
        }
        return [typo for found in self._by_rule.values() for typo in found]


def predicate_typos(rule_set: RuleSet, ids: Iterable[int]) -> Iterator[Typo]:
    """Predicates used once that look like one used more: the rule is cut off from the rest."""
    statements = rule_set.statements
    rules, mentions = rule_set.view.rules, rule_set.view.mentions
    others = statements.contents.mentions
    lone = [
        (id_, Predicate(name, arity))
        for id_ in ids
        for name, arity in zip(rules[id_][1:], rules[id_][0].arities, strict=True)
        if len(mentions[name, arity]) == 1 and (name, arity) not in others
    ]
    tables = {predicate for link in rule_set.links for predicate in link.tables}
    tables.update(t.predicate for s in statements.contents.declaring.values() for t in s.tables)
    imported = {found.name for found, _ in rule_set.imports}
    lone = [pair for pair in lone if pair[1] not in tables and pair[1].name not in imported]
    if not lone or len(mentions) > 10 * _SEARCHED_RULES:
        return
    alike: dict[tuple[object, ...], list[str]] = {}
    for key in {*mentions, *others, *tables}:
        if len(mentions.get(key, ())) > 1 or key in others or key in tables:
            for end in _ends(*key):
                alike.setdefault(end, []).append(key[0])
    for id_, predicate in lone:
        name, arity = predicate
        near = sorted({other for end in _ends(name, arity) for other in alike.get(end, ())})
        own = rules[id_][1:]
        for other in near:
            if other not in own and _is_predicate_slip(name, other):
                atoms = statements.locate(id_).statement.atoms
                spans = tuple(a.name_span for a in atoms if a.atom.predicate == predicate)
                yield Typo(id_, spans, predicate, Predicate(other, arity))
                break


def _local(name: str) -> str:
    return name[max(map(name.rfind, "/#:")) + 1 :]


@lru_cache(maxsize=1 << 14)
def _ends(name: str, arity: int) -> list[tuple[object, ...]]:
    """A slip leaves the numbers alone, and either the first or the last half of the letters."""
    local = _local(name).lower()
    same = arity, *_DIGITS.findall(local)
    sizes = {max((len(local) + change - 1) // 2, 1) for change in (-1, 0)}
    return [(end, *same) for n in sizes for end in (f"<{local[:n]}", f"{local[-n:]}>")]


def _is_predicate_slip(typed: str, meant: str) -> bool:
    if abs(len(typed) - len(meant)) > 1:
        return False
    one, other = _local(typed), _local(meant)
    if typed.removesuffix(one) != meant.removesuffix(other):
        return False
    # `typical` and `atypical`: a first letter is seldom a slip.
    return one[:1].lower() == other[:1].lower() and is_slip(one, other, shortest=5)


def typos_of(rule_set: RuleSet) -> list[Typo]:
    statements, rules = rule_set.statements, rule_set.view.rules
    # A misspelt variable matters where the value that it invents comes round again.
    inventors = (shown.rule for shown in choose_cycles(rule_set).shown if shown.invents)
    written = [id_ for id_ in inventors if id_ not in statements.implied]
    typos = rule_set.remembered(_VariableTypos).among(rule_set, written)
    searched = rules if len(rules) <= _SEARCHED_RULES else statements.recent
    ids = [id_ for id_ in searched if id_ in rules and id_ not in statements.implied]
    if ids:
        typos += islice(predicate_typos(rule_set, ids), 100)
    mendable = [
        t for t in typos if t.spans and statements.file_of(t.statement).document.dialect.editable
    ]
    return sorted(mendable, key=lambda typo: (statements.order(typo.statement), typo.spans))


def correction(located: Located, typo: Typo) -> str:
    """The spelling to put in the typo's place."""
    if isinstance(typo.meant, Variable):
        return located.spelling(located.statement.occurrences(typo.meant)[0])
    document = located.document
    return document.dialect.print_name(typo.meant.name, document.scope)


def diagnose(rule_set: RuleSet) -> Iterator[Diagnostic]:
    for typo in typos_of(rule_set):
        located = rule_set.statements.locate(typo.statement)
        if isinstance(typo.wrong, Variable):
            headline = (
                f"did you mean `{correction(located, typo)}`? `{located.spelling(typo.spans[0])}` "
                "is not in the body, so the rule invents it, and that makes a cycle"
            )
        else:
            wrong, meant = (short_name(p.name, located.document) for p in (typo.wrong, typo.meant))
            headline = (
                f"did you mean `{meant}`? `{wrong}` occurs nowhere else, so the verdict may miss "
                "a cycle through this rule"
            )
        place = Place.within(located, typo.spans[0])
        yield Diagnostic("likely-typo", "warning", place, headline, statement=typo.statement)
