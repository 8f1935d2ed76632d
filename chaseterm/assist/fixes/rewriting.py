"""Writes changed rules by patching the author's own text, so that layout and comments stay."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from chaseterm.assist.fixes.proposal import Rewrite
from chaseterm.model.rules import Atom, Rule, Term, Variable
from chaseterm.model.templates import CompactRule, compact, expand
from chaseterm.syntax.bulk import BulkReader
from chaseterm.syntax.dialect import CannotPrint
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.statements import AtomSyntax, Patch, Span, Statement
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.statements import rule_of

_LINE_BREAK = re.compile(r"\r\n?|\n")


class Version(NamedTuple):
    """A rule, atom for atom as the written one. None drops a head atom, and more may follow."""

    body: Sequence[Atom]
    head: Sequence[Atom | None]


def line_end(document: Document) -> str:
    found = _LINE_BREAK.search(document.text.slice(0, 1 << 16))
    return found[0] if found else "\n"


def spelling_of(located: Located, variable: Variable) -> str:
    spans = located.statement.occurrences(variable)
    return located.spelling(spans[-1]) if spans else variable.name


def _spelt_like(located: Located, syntax: AtomSyntax, name: str) -> str:
    """A name that extends the written one keeps its prefix, where several stand for one IRI."""
    printed = located.document.dialect.print_name(name, located.document.scope)
    written, old = located.spelling(syntax.name_span), syntax.atom.name
    prefix, _, local = written.partition(":")
    extended = local + name[len(old) :]
    same_local = local and name.startswith(old) and printed.partition(":")[2] == extended
    return f"{prefix}:{extended}" if same_local else printed


def _rules_in(text: str, document: Document) -> list[CompactRule] | None:
    reader = BulkReader(document.dialect, document.scope, document.limits)
    _, entries = reader.read(text, 0, len(text)) if text else ([], [])
    statements = (entry for entry in entries if isinstance(entry, Statement))
    if any(problem.severity == "error" for s in statements for problem in s.problems):
        return None
    return list(filter(None, map(rule_of, entries)))


def read_back(rewrite: Rewrite) -> list[CompactRule] | None:
    """The rules of the new text, unless it has errors or says something else than was meant."""
    found, meant = _rules_in(rewrite.text, rewrite.located.document), map(compact, rewrite.rules)
    same = [(r[0].key(), r[1:]) for r in found or ()] == [(r[0].key(), r[1:]) for r in meant]
    return found if same else None


def as_read(located: Located, text: str) -> Rewrite | None:
    """For a text that adds to a rule. None if it has errors, or the rule reads as before."""
    found, old = _rules_in(text, located.document), located.statement.rule
    is_changed = found and old and found[0][0].key() != compact(old)[0].key()
    return Rewrite(located, text, tuple(map(expand, found or ()))) if is_changed else None


def line_break_after(located: Located) -> str:
    """With the statement's indentation."""
    document = located.document
    column = document.text.position(located.start + located.statement.span.start)[1]
    indent = re.match(r"[ \t]*", document.text.line_text(located.line - 1)[:column])
    return line_end(document) + (indent[0] if indent else "")


def rewrite(located: Located, *versions: Version) -> Rewrite | None:
    """The first version takes the rule's place, and the others follow it on lines of their own."""
    statement, document = located.statement, located.document
    assert statement.rule is not None
    size = len(statement.rule.head)
    if statement.rule.choices and any(len(v.head) != size or None in v.head for v in versions):
        return None  # alternatives are told apart by their sizes
    rules = tuple(
        statement.rule._replace(body=tuple(body), head=tuple(filter(None, head)))
        for body, head in versions
    )
    lead, tail = located.text[: statement.span.start], located.text[statement.span.end :]
    separator = line_break_after(located)

    def patched() -> Iterator[str]:
        return (_patched(located, *pair) for pair in zip(versions, rules, strict=True))

    def printed() -> Iterator[str]:
        comments = re.findall(document.dialect.comment, _between_atoms(located))
        yield from comments
        yield from (document.dialect.print_rule(r, document.scope, statement.label) for r in rules)

    for texts in (patched, printed):
        try:
            result = Rewrite(located, lead + separator.join(texts()) + tail, rules)
        except CannotPrint:
            continue
        if read_back(result) is not None:
            return result
    return None


def _between_atoms(located: Located) -> str:
    spans = sorted(syntax.span for syntax in located.statement.atoms)
    ends = [*(span.start for span in spans[1:]), located.statement.span.end]
    return "\n".join(located.text[span.end : end] for span, end in zip(spans, ends, strict=True))


def _patched(located: Located, version: Version, rule: Rule) -> str:
    statement = located.statement
    heads = statement.atoms_in("head")
    patches: list[Patch] = []
    written = [*statement.atoms_in("body"), *heads]
    for syntax, atom in zip(written, [*version.body, *version.head], strict=False):
        patches += _atom_patches(located, syntax, atom) if atom else []
    kept = [index for index, atom in enumerate(version.head) if atom]
    for index, syntax in enumerate(heads):
        if index < kept[0]:
            patches.append(_removal(located, Span(syntax.span.start, heads[index + 1].span.start)))
        elif index not in kept:
            patches.append(_removal(located, Span(heads[index - 1].span.end, syntax.span.end)))
    if more := [_written(located, atom) for atom in version.head[len(heads) :] if atom]:
        patches.append((Span(heads[-1].span.end, heads[-1].span.end), ", ".join(["", *more])))
    assert statement.rule is not None
    if statement.quantifier and rule.existentials != statement.rule.existentials:
        patches.append((statement.quantifier, _quantifier(located, rule.existentials)))
    text = located.text[: statement.span.end]
    for (start, end), new in sorted(patches, reverse=True):
        text = text[:start] + new + text[end:]
    return text[statement.span.start :]


def _spelt(located: Located, term: Term) -> str:
    if isinstance(term, Variable):
        return spelling_of(located, term)
    return located.document.dialect.print_term(term, located.document.scope)


def _written(located: Located, atom: Atom) -> str:
    name = located.document.dialect.print_name(atom.name, located.document.scope)
    return f"{name}({', '.join(_spelt(located, term) for term in atom.terms)})"


def _atom_patches(located: Located, syntax: AtomSyntax, atom: Atom) -> Iterator[Patch]:
    if atom.name != syntax.atom.name:
        yield syntax.name_span, _spelt_like(located, syntax, atom.name)
    for old, new, span in zip(syntax.atom.terms, atom.terms, syntax.term_spans, strict=True):
        if old != new:
            yield span, _spelt(located, new)


def _removal(located: Located, span: Span) -> Patch:
    """Comments between the atoms stay."""
    atoms = [s.span for s in located.statement.atoms if span.start <= s.span.start < span.end]
    gap = located.text[span.start : atoms[0].start] + located.text[atoms[0].end : span.end]
    comments = re.findall(located.document.dialect.comment, gap)
    return span, "".join(f" {comment}{line_end(located.document)}" for comment in comments)


def _quantifier(located: Located, existentials: Sequence[Variable]) -> str:
    """The same quantifier, for the variables that are left."""
    span = located.statement.quantifier
    assert span is not None
    listed = [s for _, s in located.statement.loose_variables if span.start <= s.start < span.end]
    if not existentials or not listed:
        return ""
    names = ", ".join(spelling_of(located, variable) for variable in existentials)
    return (
        located.text[span.start : min(listed).start]
        + names
        + located.text[max(listed).end : span.end]
    )


def commented_out(located: Located) -> Rewrite:
    document, (start, end) = located.document, located.statement.span
    mark = f"{document.dialect.comment_mark} "
    text = mark + _LINE_BREAK.sub(lambda found: found[0] + mark, located.text[start:end])
    line, column = document.text.position(located.start + end)
    rest = document.text.line_text(line)[column:].strip()
    if rest and not re.fullmatch(rf"{re.escape(mark[:-1])}(?!.*chaseterm:).*", rest):
        text += line_end(document)  # what follows on the line must not be swallowed
    return Rewrite(located, located.text[:start] + text + located.text[end:], ())


def fresh_name(rule_set: RuleSet, name: str, suffix: str, taken: Iterable[str] = ()) -> str:
    """A name that no rule, fact, import or table has."""
    used = {*taken, *(found.name for found, _ in rule_set.imports)}
    tables = {t.predicate.name.lower() for link in rule_set.links for t in link.catalogue or ()}
    fresh, number = f"{name}_{suffix}", 1
    while rule_set.statements.arities.of(fresh) or fresh in used or fresh.lower() in tables:
        number += 1
        fresh = f"{name}_{suffix}_{number}"
    return fresh
