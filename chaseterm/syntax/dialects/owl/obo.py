"""Reads the OBO format, with the meaning that its version 1.4 gives it in OWL."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

from chaseterm.syntax.dialects.owl import axioms as owl
from chaseterm.syntax.dialects.owl import layout
from chaseterm.syntax.dialects.owl.axioms import Axiom, Bound, Class, Role, as_set
from chaseterm.syntax.dialects.owl.functional import read_functional
from chaseterm.syntax.dialects.owl.ontology import Ontology, Written
from chaseterm.syntax.dialects.owl.vocabulary import STANDARD_PREFIXES
from chaseterm.syntax.pragmas import MARK
from chaseterm.syntax.statements import Patch, Refusal, Span, passed_over, unsupported

SPELLING = re.compile(r"([^\s{!]+)")
_OBO = "http://purl.obolibrary.org/obo/"
_LINE = re.compile(r"[ \t\ufeff]*([^\r\n\\]*(?:\\(?:\r\n|[\s\S])?[^\r\n\\]*)*)")
_TAG = re.compile(r"([^\s:\[]+)[ \t]*:[ \t]*")
_STANZA = re.compile(r"\[(\w+)\]\s*(?:!|$)")
_PLAIN = re.compile(r"(?:[^{!\\]+|\\[\s\S])*")
_QUALIFIERS = re.compile(r'\{(?:[^"}\\]|\\.|"(?:[^"\\]|\\.)*")*\}')
_QUALIFIER = re.compile(r'(?<=[\s,{])([^\s,{=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^,}\s]*))')
_ESCAPED = {"n": "\n", "t": "\t", "W": " "}
_COUNTS: dict[str, Bound] = {
    "cardinality": "exactly",
    "minCardinality": "min",
    "maxCardinality": "max",
}
_TRAITS = {f"is{re.sub('(?=[A-Z])', '_', trait).lower()}": trait for trait in owl.TRAITS}
_TAGS = [
    *_TRAITS,
    *("is_a", "relationship", "intersection_of", "union_of", "equivalent_to", "disjoint_from"),
    *("domain", "range", "inverse_of", "transitive_over", "holds_over_chain", "instance_of"),
    *("equivalent_to_chain", "is_anti_symmetric"),
]
_LINES_A_REPORT = 5000


class _Line(NamedTuple):
    tag: str
    value: str
    start: int  # of the value
    span: Span

    @property
    def plain(self) -> str:
        """Without qualifiers and comment."""
        found = _PLAIN.match(self.value)
        return found[0].rstrip() if found else ""

    @property
    def qualifiers(self) -> dict[str, str]:
        rest = self.value[len(self.plain) :].lstrip()
        if not rest.startswith("{"):
            return {}
        if not (found := _QUALIFIERS.match(rest)):
            raise Refusal(self.span, "expected `}` after the qualifiers")
        return {key: quoted or bare for key, quoted, bare in _QUALIFIER.findall(found[0])}


class _Stanza(NamedTuple):
    kind: str  # empty for the header
    span: Span
    lines: list[_Line]

    def tagged(self, tag: str) -> list[_Line]:
        return [line for line in self.lines if line.tag == tag]

    def says(self, tag: str) -> bool:
        return any(line.plain == "true" for line in self.tagged(tag))


def _unescaped(text: str) -> str:
    return re.sub(r"(?s)\\(.)", lambda escape: _ESCAPED.get(escape[1], escape[1]), text)


@lru_cache
def _doubt_about(kind: str, tag: str) -> str:
    """Any tag that OBO does not define is an annotation."""
    if kind == "Typedef" and tag in ("intersection_of", "union_of"):
        return f"`{tag}` of a relation is not in OWL 2"
    meant = [] if tag in _TAGS else get_close_matches(tag.lower(), _TAGS, 1, 0.88)
    return f"`{tag}` would be an annotation, but looks like `{meant[0]}`" if meant else ""


def _stanzas(ontology: Ontology) -> list[_Stanza]:
    stanzas = [_Stanza("", Span(0, 1), [])]
    for number, found in enumerate(_LINE.finditer(ontology.text)):
        text, start = found[1].rstrip(), found.start(1)
        if not number % _LINES_A_REPORT:
            ontology.reach(start)
        span = Span(start, start + len(text))
        if text[:1] in ("", "!"):
            ontology.pragmas += [span] if MARK in text else []
        elif tag := _TAG.match(text):
            stanzas[-1].lines.append(_Line(tag[1], text[tag.end() :], start + tag.end(), span))
        elif (opening := _STANZA.match(text)) and opening[1] in ("Term", "Typedef", "Instance"):
            stanzas.append(_Stanza(opening[1], span, []))
        else:
            raise Refusal(span, "expected `tag: value`, `[Term]`, `[Typedef]` or `[Instance]`")
    return stanzas


class Obo:
    def __init__(self, ontology: Ontology) -> None:
        self._ontology, self._own = ontology, f"{ontology.name}#"
        self._spaces = dict(STANDARD_PREFIXES)
        self._aliases: dict[str, str] = {}  # of the bare names that have a stanza
        self._class_level: set[str] = set()
        header, *stanzas = _stanzas(ontology)
        for line in header.lines:
            self._header(line)
        for stanza in stanzas:
            self._introduce(stanza)
        for stanza in stanzas:
            self._read(stanza)

    def _header(self, line: _Line) -> None:
        ontology, words = self._ontology, _unescaped(line.plain).split()
        ontology.has_header = True
        if line.tag == "ontology" and words:
            name = words[0].removesuffix(".obo").removesuffix(".owl")
            name = name if "://" in name else _OBO + name
            self._own = ontology.namespace(f"{name}#", line.span)
            ontology.iris += name, f"{name}.owl", f"{name}.obo"
        elif line.tag == "idspace" and len(words) > 1:
            iri = ontology.namespace(words[1], line.span)
            ontology.prefixes[words[0]] = self._spaces[words[0]] = iri
        elif line.tag == "import" and words:
            is_id = not re.search("[/.]", words[0])
            ontology.imports.append((f"{_OBO}{words[0]}.owl" if is_id else words[0], line.span))
        elif line.tag == "owl-axioms":
            self._embedded(line)
        elif line.tag.startswith("treat-xrefs-as-"):
            what = f"the axioms that `{line.tag}` stands for are not read"
            ontology.problems.append(passed_over(line.span, what))

    def _embedded(self, line: _Line) -> None:
        """What OBO cannot say is kept in the functional syntax, on one line."""
        ontology = self._ontology
        inner = Ontology(ontology.name, _unescaped(line.value), ontology.limits, None)
        try:
            read_functional(inner)
        except Refusal as refusal:
            raise Refusal(line.span, f"in `owl-axioms`: {refusal.message}") from None
        ontology.axioms += [Written(written.axiom, line.span) for written in inner.axioms]
        ontology.imports += [(iri, line.span) for iri, _ in inner.imports]
        ontology.problems += [problem._replace(span=line.span) for problem in inner.problems]
        for kind, names in inner.declared.items():
            ontology.declared[kind] |= names

    def _introduce(self, stanza: _Stanza) -> None:
        ids = stanza.tagged("id")
        if len(ids) != 1 or len(ids[0].plain.split()) != 1:
            raise Refusal(stanza.span, "expected one `id` in this stanza, of one word")
        if ":" not in (id_ := ids[0].plain):
            # A relation such as `part_of` goes by the identifier that it refers to.
            lines = stanza.tagged("xref") if stanza.kind == "Typedef" else []
            others = [word for line in lines for word in line.plain.split()[:1] if ":" in word]
            others.sort(key=lambda other: not other.startswith(("BFO:", "RO:")))
            self._aliases[id_] = self._iri(others[0]) if others else self._own + id_
        name = self._iri(id_)
        kind = {"Term": "Class", "Typedef": "ObjectProperty"}.get(stanza.kind, "NamedIndividual")
        is_annotation = stanza.says("is_metadata_tag")
        self._ontology.declared["AnnotationProperty" if is_annotation else kind].add(name)
        self._ontology.mentions.append((ids[0].start, name, True))
        if stanza.says("is_class_level"):
            self._class_level.add(name)
        for line in stanza.tagged("name"):
            self._ontology.add_label(name, _unescaped(re.split(r"\s[!{]", line.value)[0]))

    def _iri(self, id_: str) -> str:
        space, colon, local = (_unescaped(id_) if "\\" in id_ else id_).partition(":")
        if not colon:
            return self._aliases.get(id_, self._own + space)
        if space in self._spaces:
            return self._spaces[space] + local
        return id_ if space in ("http", "https", "ftp", "urn") else f"{_OBO}{space}_{local}"

    def _names(self, line: _Line, *counts: int) -> list[str]:
        words = list(SPELLING.finditer(line.plain))
        if len(words) not in counts:
            wanted = " or ".join(map(str, counts))
            raise Refusal(line.span, f"expected {wanted} identifiers after `{line.tag}:`")
        names = [self._iri(word[0]) for word in words]
        for word, name in zip(words, names, strict=True):
            self._ontology.mentions.append((line.start + word.start(), name, False))
            if self._ontology.imports and ":" not in word[0] and word[0] not in self._aliases:
                what = f"`{word[0]}` has no stanza here, so what imports say of it is not read"
                self._ontology.problems.append(passed_over(line.span, what))
                self._aliases[word[0]] = name
        return names

    def _read(self, stanza: _Stanza) -> None:
        name, axioms = self._iri(stanza.tagged("id")[0].plain), self._ontology.axioms
        read = {"Term": self._of_class, "Typedef": self._of_property}.get(stanza.kind)
        for line in stanza.lines:
            if axiom := (read or self._of_individual)(name, line):
                axioms.append(Written(axiom, line.span, [line.span]))
            elif doubt := _doubt_about(stanza.kind, line.tag):
                self._ontology.problems.append(unsupported(line.span, doubt))
        for tag, junction in (("intersection_of", owl.And), ("union_of", owl.Or)):
            if stanza.kind == "Term" and (lines := stanza.tagged(tag)):
                meaning = junction(as_set(self._operand(line, 1, 2) for line in lines))
                span = Span(lines[0].span.start, lines[-1].span.end)
                equivalence = owl.EquivalentClasses((name, meaning))
                axioms.append(Written(equivalence, span, [line.span for line in lines]))

    def _operand(self, line: _Line, *counts: int) -> Class:
        *roles, filler = self._names(line, *counts)
        if not roles:
            return filler
        parts = list(self._restrictions(line, Role(roles[0]), filler))
        return parts[0] if len(parts) == 1 else owl.And(as_set(parts))

    def _restrictions(self, line: _Line, role: Role, filler: str) -> Iterator[Class]:
        qualifiers = line.qualifiers
        counts = {bound: qualifiers[key] for key, bound in _COUNTS.items() if key in qualifiers}
        if not all(map(owl.is_count, counts.values())):
            raise Refusal(line.span, "expected a whole number as the cardinality")
        yield from (owl.Restriction(b, role, filler, int(count)) for b, count in counts.items())
        if is_only := qualifiers.get("all_only") == "true":
            yield owl.Restriction("only", role, filler)
        if role.name in self._class_level and not (counts or is_only):
            yield owl.HasValue(role, owl.individual(filler))
        elif qualifiers.get("all_some") == "true" or not (counts or is_only):
            yield owl.Restriction("some", role, filler)

    def _of_class(self, name: str, line: _Line) -> Axiom | None:
        if line.tag not in ("is_a", "relationship", "equivalent_to", "disjoint_from"):
            return None
        other = self._operand(line, 2 if line.tag == "relationship" else 1)
        annotations = self._ontology.declared["AnnotationProperty"]
        if isinstance(other, owl.Restriction) and other.role.name in annotations:
            return None
        own: Class = name
        if {"gci_relation", "gci_filler"} <= (said := line.qualifiers).keys():
            role, filler = Role(self._iri(said["gci_relation"])), self._iri(said["gci_filler"])
            own = owl.And((name, owl.Restriction("some", role, filler)))
        if line.tag == "equivalent_to":
            return owl.EquivalentClasses(as_set([own, other]))
        if line.tag == "disjoint_from":
            return owl.DisjointClasses(as_set([own, other]))
        return owl.SubClass(own, other)

    def _of_property(self, name: str, line: _Line) -> Axiom | None:
        own = Role(name)

        def roles(count: int) -> tuple[Role, ...]:
            return tuple(map(Role, self._names(line, count)))

        match line.tag:
            case "is_a":
                return owl.SubProperty((own,), *roles(1))
            case "transitive_over":
                return owl.SubProperty((own, *roles(1)), own)
            case "holds_over_chain" | "equivalent_to_chain":
                return owl.SubProperty(roles(max(len(line.plain.split()), 2)), own)
            case "domain":
                return owl.Domain(own, self._operand(line, 1))
            case "range":
                return owl.Range(own, self._operand(line, 1))
            case "inverse_of":
                return owl.InverseProperties(tuple(sorted((own, *roles(1)))))
            case "equivalent_to":
                return owl.EquivalentProperties(tuple(sorted((own, *roles(1)))))
            case "disjoint_from":
                return owl.DisjointProperties(tuple(sorted((own, *roles(1)))))
            case tag if tag in _TRAITS and line.plain != "false":
                if line.plain != "true":
                    raise Refusal(line.span, f"expected `true` or `false` after `{tag}:`")
                return owl.Trait(own, _TRAITS[tag])
        return None

    def _of_individual(self, name: str, line: _Line) -> Axiom | None:
        if line.tag == "instance_of":
            return owl.Assertion(owl.individual(name), self._operand(line, 1))
        if line.tag not in ("relationship", "property_value"):
            return None
        if typed := re.match(r'(\S+)\s+"((?:[^"\\]|\\.)*)"\s*([^\s{!]*)', line.value):
            role = self._iri(typed[1])
            value = owl.literal(_unescaped(typed[2]), typed[3] and self._iri(typed[3]))
        else:
            role, other = self._names(line, 2)
            value = owl.individual(other)
        return owl.Assertion(owl.individual(name), owl.HasValue(Role(role), value))

    def without(self, stretches: Sequence[list[Span]]) -> list[Patch]:
        return layout.removals(self._ontology.text, (span for own in stretches for span in own))

    def weakened(self, stretch: list[Span], sub: Class) -> None:
        """OBO has no general inclusion."""
