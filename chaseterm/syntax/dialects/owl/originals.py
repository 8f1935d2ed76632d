"""An axiom as the rest of chaseterm sees it: words for its rules, and the ways to change it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from chaseterm.model.rules import Rule
from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl import manchester
from chaseterm.syntax.dialects.owl.english import English
from chaseterm.syntax.dialects.owl.ontology import Ontology, Written
from chaseterm.syntax.dialects.owl.translation import Translator
from chaseterm.syntax.dialects.owl.vocabulary import OWL, STANDARD_PREFIXES
from chaseterm.syntax.printing import Scope, local_name
from chaseterm.syntax.statements import Amendment, Patch

_LONGEST_LABEL, _LONGEST_TEXT = 80, 240


def _clipped(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def shown_name(iri: str, scope: Scope) -> str:
    if (label := scope.get(f"label:{iri}")) is not None:
        return label
    own = (f"{p}:{iri[len(n) :]}" for p, n in STANDARD_PREFIXES.items() if iri.startswith(n))
    return next(own, None) or local_name(iri)


def scope_of(ontologies: Sequence[Ontology], helpers: Mapping[str, owl.Class]) -> Scope:
    scope = {"prefix:owl": OWL}
    scope |= {f"prefix:{p}": iri for own in ontologies[::-1] for p, iri in own.prefixes.items()}
    labels = sorted((label, iri) for own in ontologies for iri, label in own.labels.items())
    for (rank, text), iri in reversed(labels):
        # A label in another language is better only than a name that is a number.
        if rank < 2 or re.search(r"\d", local_name(iri)):
            text = _clipped(" ".join(text.split()), _LONGEST_LABEL)
            scope[f"label:{iri}"] = f"'{text}'" if " " in text else text
    for name, meant in helpers.items():
        text = manchester.of_class(meant, lambda iri: shown_name(iri, scope))
        scope[f"label:{name}"] = f"({_clipped(text, _LONGEST_LABEL)})"
    return scope


class Context(NamedTuple):
    """Of one file, as it is read beside the others."""

    ontology: Ontology
    translator: Translator
    scope: Scope

    def name(self, iri: str) -> str:
        return shown_name(iri, self.scope)


class _Change(NamedTuple):
    patches: Sequence[Patch]
    removed: Any  # a stretch, or None


class OwlOriginal(NamedTuple):
    context: Context
    written: Written
    part: owl.Axiom  # that its rule comes from, such as one direction of an equivalence

    @property
    def sentence(self) -> str:
        sentence = _clipped(English(self.context.name).sentence(self.part), _LONGEST_TEXT)
        if isinstance(self.part, owl.SubClass) and self.context.translator.is_refuted_by_invention(
            self.part.sub
        ):
            return f"{sentence}, or else a new individual tells it apart"
        return sentence

    @property
    def formula(self) -> str:
        return self._formula(self.written.axiom)

    def _formula(self, axiom: owl.Axiom) -> str:
        return _clipped(manchester.of_axiom(axiom, self.context.name), _LONGEST_TEXT)

    def constraints(self) -> list[Rule] | None:
        translator = self.context.translator
        translator.refill()
        try:
            return [c.premise for _, c in translator.clauses(self.written.axiom, True) if c.premise]
        except owl.Untranslatable:
            return None

    def _rules_from(self, sub: owl.Class) -> tuple[Rule, ...]:
        """Those of one direction of an equivalence."""
        self.context.translator.refill()
        clauses = self.context.translator.clauses(self.written.axiom)
        own = (c for part, c in clauses if isinstance(part, owl.SubClass) and part.sub == sub)
        return tuple(clause.rule for clause in own if clause.rule)

    def amendments(self) -> Iterator[Amendment]:
        axiom, _, stretch = self.written
        if stretch is None:
            return
        if isinstance(axiom, owl.EquivalentClasses) and len(axiom.classes) == 2:
            yield from self._weakening(*axiom.classes)
            yield from self._weakening(*axiom.classes[::-1])
        loss = f"it no longer says that {self.formula}"
        yield Amendment("remove-axiom", "Take out the axiom", loss, (), _Change((), stretch))

    def _weakening(self, sub: owl.Class, sup: owl.Class) -> Iterator[Amendment]:
        kept, lost = owl.SubClass(sub, sup), owl.SubClass(sup, sub)
        rules, stretch = self._rules_from(sub), self.written.stretch
        if any(r.existentials for r in rules) or not any(
            r.existentials for r in self._rules_from(sup)
        ):
            return
        if edit := self.context.ontology.editor.weakened(stretch, sub):
            action = f"Keep only `{self._formula(kept)}` of the equivalence"
            loss = f"it no longer says that {self._replace(part=lost).sentence}"
            change = _Change(edit[0], stretch if edit[1] else None)
            yield Amendment("weaken-equivalence", action, loss, rules, change)


def patches_for(ontology: Ontology, amendments: Sequence[Amendment]) -> list[Patch]:
    changes: list[_Change] = [amendment.change for amendment in amendments]
    removed = ontology.editor.without([c.removed for c in changes if c.removed is not None])
    return sorted([*removed, *(patch for change in changes for patch in change.patches)])
