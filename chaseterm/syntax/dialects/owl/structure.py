"""The axioms of the tree that the functional syntax and OWL/XML both spell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from chaseterm.model.rules import Term, Variable
from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl import layout
from chaseterm.syntax.dialects.owl.axioms import Axiom, Bound, Class, Role, as_set
from chaseterm.syntax.dialects.owl.ontology import Ontology, Written
from chaseterm.syntax.dialects.owl.vocabulary import LABEL, THING
from chaseterm.syntax.statements import Patch, Refusal, Span, unsupported

ENTITIES = (
    *("Class", "Datatype", "NamedIndividual"),
    *("ObjectProperty", "DataProperty", "AnnotationProperty"),
)
_SILENT = ("Annotation", "SubAnnotationPropertyOf", "AnnotationPropertyDomain")
_BOUNDS: dict[str, Bound] = {
    "SomeValuesFrom": "some",
    "AllValuesFrom": "only",
    "MinCardinality": "min",
    "MaxCardinality": "max",
    "ExactCardinality": "exactly",
}
_SORT = re.compile("Object|Data(?!type)")  # most constructs come in these two


class Tree(NamedTuple):
    """A leaf is an `IRI`, a `Literal`, an `AnonymousIndividual` or a `Number`, and has a value."""

    kind: str
    span: Span
    parts: Sequence[Tree] = ()
    value: Any = None

    @property
    def operands(self) -> list[Tree]:
        return [part for part in self.parts if part.kind != "Annotation"]

    def fixed(self, count: int) -> list[Tree]:
        if len(operands := self.operands) != count:
            raise self.refusal(f"{count} operand{'s' * (count > 1)}, and it has {len(operands)}")
        return operands

    def several(self, least: int = 1) -> list[Tree]:
        if len(operands := self.operands) < least:
            raise self.refusal(f"{least} or more operands, and it has {len(operands)}")
        return operands

    def refusal(self, expected: str) -> Refusal:
        return Refusal(self.span, f"`{self.kind}` takes {expected}")

    def misplaced(self, expected: str) -> Refusal:
        found = {"IRI": "a name", "Literal": "a literal", "": "brackets"}.get(self.kind)
        return Refusal(self.span, f"expected {expected}, but found {found or f'`{self.kind}`'}")


class _Stretch(NamedTuple):
    span: Span
    sides: Sequence[tuple[Class, Span]]  # of an equivalence


class Structure:
    """Reads one axiom at a time into the ontology, and is its editor."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology = ontology

    def add(self, tree: Tree) -> None:
        ontology = self._ontology
        if tree.kind == "Import":
            ontology.imports.append((self._name(tree.fixed(1)[0]), tree.span))
        elif tree.kind == "Declaration":
            (entity,) = tree.fixed(1)
            if entity.kind not in ENTITIES:
                raise entity.misplaced("a kind of entity, such as `Class`")
            ontology.declared[entity.kind].add(self._name(entity, entity.kind))
        elif tree.kind == "AnnotationAssertion":
            name, subject, value = tree.fixed(3)
            is_label = self._name(name, "AnnotationProperty") == LABEL
            if is_label and (subject.kind, value.kind) == ("IRI", "Literal"):
                ontology.add_label(subject.value, value.value.text, value.value.language)
        elif tree.kind == "DatatypeDefinition":
            ontology.declared["Datatype"].add(self._name(tree.fixed(2)[0], "Datatype"))
        elif tree.kind == "DescriptionGraphRule":
            ontology.problems.append(unsupported(tree.span, "a description graph is not read"))
        elif tree.kind not in (*_SILENT, "AnnotationPropertyRange"):
            axiom = self._axiom(tree)
            sides = tree.operands if isinstance(axiom, owl.EquivalentClasses) else ()
            stretch = _Stretch(tree.span, [(self._class(side), side.span) for side in sides])
            ontology.axioms.append(Written(axiom, tree.span, stretch))

    def _axiom(self, tree: Tree) -> Axiom:
        kind, is_data = _SORT.sub("", tree.kind, 1), "Data" in tree.kind

        def role(part: Tree) -> Role:
            return self._role(part, is_data)

        match kind:
            case "SubClassOf":
                return owl.SubClass(*map(self._class, tree.fixed(2)))
            case "EquivalentClasses":
                return owl.EquivalentClasses(as_set(map(self._class, tree.several())))
            case "DisjointClasses":
                return owl.DisjointClasses(as_set(map(self._class, tree.several())))
            case "DisjointUnion":
                whole, *parts = map(self._class, tree.several(2))
                return owl.DisjointUnion(whole, as_set(parts))
            case "SubPropertyOf":
                sub, sup = tree.fixed(2)
                chain = sub.several() if sub.kind == "ObjectPropertyChain" else [sub]
                return owl.SubProperty(tuple(map(role, chain)), role(sup))
            case "EquivalentProperties":
                return owl.EquivalentProperties(tuple(sorted(map(role, tree.several()))))
            case "DisjointProperties":
                return owl.DisjointProperties(tuple(sorted(map(role, tree.several()))))
            case "InverseProperties":
                return owl.InverseProperties(tuple(sorted(map(role, tree.fixed(2)))))
            case "PropertyDomain":
                return owl.Domain(role(tree.fixed(2)[0]), self._class(tree.operands[1]))
            case "PropertyRange":
                return owl.Range(role(tree.fixed(2)[0]), self._class(tree.operands[1], is_data))
            case "HasKey":
                return self._key(*tree.several())
            case "SameIndividual" | "DifferentIndividuals":
                terms = as_set(map(self._term, tree.several()))
                return owl.Identity(terms, kind == "SameIndividual")
            case "ClassAssertion" | "PropertyAssertion" | "NegativePropertyAssertion":
                return self._assertion(tree)
            case "DLSafeRule":
                body, head = tree.fixed(2)
                if (body.kind, head.kind) != ("Body", "Head"):
                    raise tree.refusal("a `Body` and a `Head`")
                return owl.SwrlRule(*(as_set(map(self._atom, s.operands)) for s in (body, head)))
            case _ if kind.endswith("Property") and kind.removesuffix("Property") in owl.TRAITS:
                return owl.Trait(role(tree.fixed(1)[0]), kind.removesuffix("Property"))
        raise tree.misplaced("an axiom of OWL 2")

    def _key(self, owner: Tree, *groups: Tree) -> owl.Key:
        """The functional syntax has object and data properties in a pair of brackets each."""
        roles = (
            self._role(part, part.kind == "DataProperty" or (not group.kind and place > 0))
            for place, group in enumerate(groups)
            for part in ([group] if group.kind else group.parts)
        )
        return owl.Key(self._class(owner), as_set(roles))

    def _assertion(self, tree: Tree) -> owl.Assertion:
        is_data = tree.kind.removeprefix("Negative").startswith("Data")
        if "Property" not in tree.kind:
            claim, term = tree.fixed(2)
            return owl.Assertion(self._term(term), self._class(claim, is_data))
        role, subject, value = tree.fixed(3)
        link = owl.HasValue(self._role(role, is_data), self._term(value))
        is_denied = tree.kind.startswith("Negative")
        return owl.Assertion(self._term(subject), owl.Not(link) if is_denied else link)

    def _atom(self, tree: Tree) -> owl.Assertion | owl.Identity | owl.BuiltIn:
        if tree.kind in ("ClassAtom", "DataRangeAtom", "ObjectPropertyAtom", "DataPropertyAtom"):
            return self._assertion(tree)
        if tree.kind in ("SameIndividualAtom", "DifferentIndividualsAtom"):
            terms = as_set(map(self._term, tree.fixed(2)))
            return owl.Identity(terms, tree.kind == "SameIndividualAtom")
        if tree.kind != "BuiltInAtom":
            raise tree.misplaced("an atom of SWRL")
        name, *arguments = tree.several()
        return owl.BuiltIn(self._name(name), tuple(map(self._term, arguments)))

    def _name(self, tree: Tree, *wrappers: str) -> str:
        leaf = tree.fixed(1)[0] if tree.kind in wrappers else tree
        if leaf.kind != "IRI":
            raise leaf.misplaced(f"the name of a {wrappers[0]}" if wrappers else "an IRI")
        return str(leaf.value)

    def _term(self, tree: Tree) -> Term:
        if tree.kind == "Literal":
            return owl.literal(*tree.value)
        if tree.kind == "AnonymousIndividual":
            return owl.individual(self._ontology.anonymous(tree.value))
        name = self._name(tree, "NamedIndividual", "Variable")
        return Variable(name) if tree.kind == "Variable" else owl.individual(name)

    def _role(self, tree: Tree, is_data: bool) -> Role:
        if tree.kind == "ObjectInverseOf":
            return self._role(tree.fixed(1)[0], is_data).inverse
        kind = "DataProperty" if is_data else "ObjectProperty"
        self._ontology.declared[kind].add(name := self._name(tree, kind))
        return Role(name)

    def _class(self, tree: Tree, is_data: bool = False) -> Class:
        """Or a data range."""
        if tree.kind in ("IRI", "Class", "Datatype"):
            name = self._name(tree, "Datatype" if is_data else "Class")
            return owl.DataRange(name) if is_data else name
        kind, is_data = _SORT.sub("", tree.kind, 1), tree.kind.startswith("Data")
        match kind if _SORT.match(tree.kind) or is_data else "":
            case "IntersectionOf" | "UnionOf":
                parts = as_set([self._class(part, is_data) for part in tree.several()])
                return owl.Or(parts) if kind == "UnionOf" else owl.And(parts)
            case "ComplementOf":
                return owl.Not(self._class(tree.fixed(1)[0], is_data))
            case "OneOf":
                return owl.OneOf(as_set(map(self._term, tree.operands)))
            case "DatatypeRestriction":
                return owl.DataRange(self._name(tree.several()[0], "Datatype"), has_facets=True)
            case "HasValue":
                role, value = tree.fixed(2)
                return owl.HasValue(self._role(role, is_data), self._term(value))
            case "HasSelf":
                return owl.HasSelf(self._role(tree.fixed(1)[0], is_data))
            case "SomeValuesFrom" | "AllValuesFrom":
                role, filler = tree.fixed(2)
                return owl.Restriction(
                    _BOUNDS[kind], self._role(role, is_data), self._class(filler, is_data)
                )
            case "MinCardinality" | "MaxCardinality" | "ExactCardinality":
                count, role, *fillers = tree.fixed(min(max(len(tree.operands), 2), 3))
                if count.kind != "Number":
                    raise count.misplaced("a whole number")
                counted = self._class(fillers[0], is_data) if fillers else THING
                return owl.Restriction(
                    _BOUNDS[kind], self._role(role, is_data), counted, count.value
                )
        raise tree.misplaced("a class")

    def without(self, stretches: Sequence[_Stretch]) -> list[Patch]:
        return layout.removals(self._ontology.text, (stretch.span for stretch in stretches))

    def weakened(self, stretch: _Stretch, sub: Class) -> tuple[list[Patch], bool] | None:
        text, (start, end), word = self._ontology.text, stretch.span, "EquivalentClasses"
        if len(stretch.sides) != 2 or word not in text[start:end]:
            return None
        (first, one), (_, other) = stretch.sides
        places = {text.find(word, start, one.start), text.rfind(word, other.end, end)}
        # In the functional syntax, a second one is in a comment.
        places = {p for p in places if p >= 0 and (p < one.start or text[start] == "<")}
        patches = [(Span(place, place + len(word)), "SubClassOf") for place in places]
        if sub != first:
            patches += (one, text[slice(*other)]), (other, text[slice(*one)])
        return patches, False
