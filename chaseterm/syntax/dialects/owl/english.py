"""Axioms as sentences: "every Person has a parent that is a Person"."""

from __future__ import annotations

import re
from itertools import pairwise

from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl import manchester
from chaseterm.syntax.dialects.owl.axioms import Axiom, Class, Role
from chaseterm.syntax.dialects.owl.manchester import Namer
from chaseterm.syntax.dialects.owl.vocabulary import THING

_ENDS_IN_PREPOSITION = re.compile(r" (?:of|in|by|to|with|from|on|at|for|into|than|as|about)$")
_BOUNDS = {"some": "at least", "min": "at least", "max": "at most", "exactly": "exactly"}
_LETTERS = "xyzuvw"


def _with_article(noun: str) -> str:
    is_vowel = re.match(r"(?i)'?(?!uni|us[ae]|eu)[aeiou]", noun)
    return f"{'an' if is_vowel else 'a'} {noun}"


class English:
    def __init__(self, name: Namer) -> None:
        self._name = name

    def sentence(self, axiom: Axiom) -> str:
        match axiom:
            case owl.SubClass(sub, sup):
                return f"{self._every(sub)} {self._is(sup)}"
            case owl.Domain(role, domain):
                return self.sentence(owl.SubClass(owl.Restriction("some", role), domain))
            case owl.Range(role, range_) if not role.is_inverse:
                noun, verb = self._words(role)
                subject = f"every {noun}" if noun else f"whatever something {verb}"
                return f"{subject} {self._is(range_)}"
            case owl.SubProperty(chain, sup_role) if len(chain) < len(_LETTERS):
                steps = zip(chain, pairwise(_LETTERS), strict=False)
                given = " and ".join(self._link(role, *pair) for role, pair in steps)
                return f"if {given}, then {self._link(sup_role, 'x', _LETTERS[len(chain)])}"
            case owl.Trait(role, trait):
                words = re.sub("(?<=.)(?=[A-Z])", " ", trait).lower()
                return f"{manchester.of_role(role, self._name)} is {words}"
        return manchester.of_axiom(axiom, self._name)

    def _words(self, role: Role) -> tuple[str, str]:
        """A noun for its values, if it has one, and a verb."""
        name = self._name(role.name)
        if re.search(r"\d{3}", name):  # an identifier
            return "", f"is related by {name} to"
        words = name.strip("'").replace("_", " ")
        words = re.sub(
            "(?<=[a-z])[A-Z](?![A-Z]{2})|(?<=[a-z][A-Z])[A-Z](?=[a-z])",
            lambda capital: f" {capital[0].lower()}",
            words,
        )
        first, _, rest = words.partition(" ")
        has_preposition = _ENDS_IN_PREPOSITION.search(words)
        if first == "has" and rest and not has_preposition:
            return rest, f"has as {rest}"
        if any(re.search("[^s]s$", word) for word in words.split()[: 1 + bool(has_preposition)]):
            return "", words
        return ("", f"is {words}") if has_preposition else (words, f"has as {words}")

    def _link(self, role: Role, subject: str, value: str) -> str:
        subject, value = (value, subject) if role.is_inverse else (subject, value)
        return f"{subject} {self._words(role)[1]} {value}"

    def _split(self, own: Class) -> tuple[str, str]:
        """A noun, if it has one, and what else it says."""
        parts = own.parts if isinstance(own, owl.And) else (own,)
        noun = next((part for part in parts if isinstance(part, str | owl.DataRange)), THING)
        rest = " and ".join(self._is(part) for part in parts if part != noun)
        return "" if noun == THING else manchester.of_class(noun, self._name), rest

    def _every(self, own: Class) -> str:
        noun, rest = self._split(own)
        if noun:
            return f"every {noun} that {rest}" if rest else f"every {noun}"
        return f"whatever {rest}" if rest else "everything"

    def _some(self, own: Class) -> str:
        noun, rest = self._split(own)
        return (_with_article(noun) if noun else "something") + (f" that {rest}" if rest else "")

    def _is(self, own: Class) -> str:
        match own:
            case owl.And(parts) | owl.Or(parts):
                return (" and " if isinstance(own, owl.And) else " or ").join(map(self._is, parts))
            case owl.Not(part):
                return f"is not {self._some(part)}"
            case owl.OneOf():
                return f"is one of {manchester.of_class(own, self._name)}"
            case owl.HasValue(role, value):
                return self._does(role, manchester.of_term(value, self._name))
            case owl.HasSelf(role):
                return self._does(Role(role.name), "itself")
            case owl.Restriction():
                return self._restricted(own)
        return f"is {self._some(own)}"

    def _does(self, role: Role, value: str) -> str:
        verb = self._words(role)[1]
        return f"is such that {value} {verb} it" if role.is_inverse else f"{verb} {value}"

    def _restricted(self, own: owl.Restriction) -> str:
        noun, filler = self._words(own.role)[0], own.filler
        if own.bound == "only":
            return self._does(own.role, f"nothing but {self._some(filler)}")
        if own.bound == "some" and noun and not own.role.is_inverse:
            return f"has {_with_article(noun)}" + f" that {self._is(filler)}" * (filler != THING)
        if own.bound == "some":
            return self._does(own.role, self._some(filler))
        things = "thing" if own.count == 1 else "things"
        kind = "" if filler == THING else f" ({self._some(filler)})"
        return self._does(own.role, f"{_BOUNDS[own.bound]} {own.count} {things}{kind}")
