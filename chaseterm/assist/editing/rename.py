"""Renames a variable in its statement, or a predicate in every file that shares it.

Each edited statement is read again, so the grammar decides which names are valid. A rename that
might change the meaning raises `InputError`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from chaseterm.assist.diagnostic import Place, TextEdit
from chaseterm.assist.editing.cursor import Symbol, statement_under, symbol_at
from chaseterm.assist.editing.known_tables import schema_tables
from chaseterm.assist.editing.lexing import code_of, tokens_of
from chaseterm.assist.editing.occurrences import Occurrence, arity_of, occurrences, occurrences_in
from chaseterm.assist.editing.rewriting import (
    by_file,
    edited_text,
    error_at,
    keep_dialect,
    reading,
    replaced,
)
from chaseterm.model.errors import InputError
from chaseterm.model.rules import Predicate, Variable
from chaseterm.syntax.clauses import is_stand_in
from chaseterm.syntax.dialect import CannotPrint, local_name, match_end
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.parsing import parse_statement
from chaseterm.syntax.statements import Span, Statement
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.survey import INCLUDE_MARK


class Renaming(NamedTuple):
    edits: list[TextEdit]
    warnings: Sequence[str] = ()


def name_to_rename(document: Document, offset: int) -> Place | None:
    """A variable's name is without its `?` or `!`."""
    symbol = _symbol(document, offset)
    if symbol is None:
        return None
    located = symbol.located
    return Place.within(located, _bare(located, symbol.span) if symbol.variable else symbol.span)


def names_predicate(document: Document, offset: int) -> bool:
    """Whether a rename here can reach other files."""
    symbol = _symbol(document, offset)
    return symbol is not None and not symbol.variable


def tied_by(
    rule_sets: Sequence[RuleSet], document: Document, offset: int
) -> tuple[list[RuleSet], set[Predicate]]:
    """The rule sets that share the predicate here, and that predicate in each of its arities."""
    symbol = _symbol(document, offset)
    assert symbol and symbol.atom
    name = symbol.atom.atom.name
    tied, found = _sharing(rule_sets, document, name)
    return tied, {Predicate(name, each.arity) for each in found if each.arity is not None}


def rename(rule_sets: Sequence[RuleSet], document: Document, offset: int, typed: str) -> Renaming:
    """`rule_sets` are all that are known: two that share a file share its predicates."""
    symbol, typed = _symbol(document, offset), typed.strip()
    if symbol is None:
        raise InputError("there is no predicate or variable here to rename")
    if not typed:
        raise InputError("the new name is empty")
    if symbol.variable:
        renaming = Renaming(_rename_variable(symbol.located, symbol.variable, typed))
    else:
        renaming = _rename_predicate(rule_sets, symbol, typed)
    for file, edits in by_file(renaming.edits, _files(rule_sets)).items():
        keep_dialect(file, edited_text(file, edits))
    return renaming


def _symbol(document: Document, offset: int) -> Symbol | None:
    if document.dialect.has_axioms:
        raise InputError("names in an ontology cannot be renamed here")
    symbol = symbol_at(document, offset)
    if symbol is None:
        located = statement_under(document, offset)
        if located and located.statement.kind == "broken":
            raise InputError("this statement has a syntax error: mend that first")
        return None
    if not document.dialect.editable:
        raise InputError(f"names in {document.dialect.name} files cannot be renamed here")
    return None if symbol.variable and is_stand_in(symbol.variable) else symbol


def _bare(located: Located, span: Span) -> Span:
    return Span(span.start + (located.text[span.start] in "?!"), span.end)


def _checked_edits(
    located: Located, spans: Sequence[Span], spelling: str, expected: Statement, what: str
) -> list[TextEdit]:
    document, dialect = located.document, located.document.dialect
    text = replaced(located.text, [(span, spelling) for span in spans])
    statement = parse_statement(dialect, text, document.scope, document.limits)
    ends_early = match_end(dialect.chunk_pattern, text) < len(text.rstrip())
    if ends_early or reading(statement) != reading(expected):
        raise InputError(f"`{spelling}` is not a valid name for a {what} in {dialect.name}")
    return [TextEdit(Place.within(located, span), spelling) for span in spans]


def _rename_variable(located: Located, old: Variable, typed: str) -> list[TextEdit]:
    statement = located.statement
    new = Variable(typed[1:] if typed[0] in "?!" else typed)
    if new == old:
        return []
    if taken := statement.occurrences(new):
        spelling = located.spelling(taken[0])
        raise InputError(f"this statement already has a variable `{spelling}`")
    expected = statement._replace(
        atoms=tuple(a._replace(atom=a.atom.substitute({old: new})) for a in statement.atoms),
        loose_variables=tuple((new if v == old else v, at) for v, at in statement.loose_variables),
    )
    spans = [_bare(located, span) for span in statement.occurrences(old)]
    return _checked_edits(located, spans, new.name, expected, "variable")


def _files(rule_sets: Sequence[RuleSet]) -> list[RuleFile]:
    return list(dict.fromkeys(file for rule_set in rule_sets for file in rule_set.files))


def _sharing(
    rule_sets: Sequence[RuleSet], document: Document, name: str
) -> tuple[list[RuleSet], list[Occurrence]]:
    """The rule sets that are tied together by files that name the predicate."""
    holders: dict[Document, list[RuleSet]] = {}
    for rule_set in rule_sets:
        for file in rule_set.files:
            holders.setdefault(file.document, []).append(rule_set)
    tied: dict[RuleSet, None] = {}
    found: dict[Document, list[Occurrence]] = {}
    pending = [document]
    for naming in pending:
        for rule_set in (each for each in holders[naming] if each not in tied):
            tied[rule_set] = None
            for other in (file.document for file in rule_set.files if file.document not in found):
                found[other] = list(occurrences(other, name, None))
                pending += [other] * bool(found[other])
    return list(tied), [occurrence for group in found.values() for occurrence in group]


def _rename_predicate(rule_sets: Sequence[RuleSet], symbol: Symbol, typed: str) -> Renaming:
    assert symbol.atom
    document, old = symbol.located.document, symbol.atom.atom.name
    new = document.dialect.predicate_name(typed, document.scope)
    if new is None:
        why = "its prefix is not declared" if ":" in typed else "it is empty"
        raise InputError(f"`{typed}` is not a valid name for a predicate: {why}")
    if new == old:
        return Renaming([])
    tied, found = _sharing(rule_sets, document, old)
    for rule_set in tied:
        _refuse_incomplete(rule_set)
    for file in _files(tied):
        _refuse_doubtful(file.document, old, new, typed)
    # A directive with no arity speaks of every predicate of that name.
    if all(occurrence.arity is not None for occurrence in found):
        arity = arity_of(symbol.atom, symbol.located.statement)
        found = [occurrence for occurrence in found if occurrence.arity == arity]
    named_in = {occurrence.located.document for occurrence in found}
    spellings = {
        file.document: _spelling_in(file, new) for file in _files(tied) if file.document in named_in
    } | {document: typed}

    edits = []
    for _, group in groupby(found, key=lambda occurrence: occurrence.located.id):
        here = list(group)
        located, spans = here[0].located, [occurrence.span for occurrence in here]
        atoms = tuple(
            a._replace(atom=a.atom._replace(name=new)) if a.name_span in spans else a
            for a in located.statement.atoms
        )
        expected = located.statement._replace(atoms=atoms)
        edits += _checked_edits(located, spans, spellings[located.document], expected, "predicate")
    warnings = [warning for rule_set in tied for warning in _about_data(rule_set, old, new)]
    return Renaming(edits, list(dict.fromkeys(warnings)))


def _spelling_in(file: RuleFile, name: str) -> str:
    dialect = file.document.dialect
    if not dialect.editable:
        raise InputError(f"{file.name} names the predicate too, and cannot be edited here")
    try:
        return dialect.print_name(name, file.document.scope)
    except CannotPrint:
        message = f"`{name}` is not a valid name for a predicate in {dialect.name}"
        raise InputError(f"{message}, the dialect of {file.name}") from None


def _refuse_incomplete(rule_set: RuleSet) -> None:
    """What was not read may use the predicate, or its new name."""
    unknown = f"not all of the rule set `{rule_set.name}` is known"
    for gap in (*rule_set.options.gaps, *rule_set.members.gaps):
        where = "" if not gap.file or gap.file in gap.reason else f"{gap.file}: "
        raise InputError(f"{unknown}: {where}{gap.reason}")
    for id_, problem in rule_set.members.problems:
        document = next(file.document for file in rule_set.files if id_ in file.document)
        located = document.locate(id_)
        why = "a file cannot be included" if located.statement.includes else "a setting is in doubt"
        raise error_at(Place.within(located), f"{why}, so {unknown}: {problem.message}")


def _refuse_doubtful(document: Document, old: str, new: str, typed: str) -> None:
    if taken := next(occurrences(document, new, None), None):
        raise error_at(taken.place, f"`{typed}` is already a predicate, and the two would merge")
    for id_, entry in document.others.items():
        if not isinstance(entry, Statement):
            continue
        is_broken = entry.kind == "broken"
        if is_broken or any(problem.gap for problem in entry.problems):
            located = document.locate(id_)
            fault = "has a syntax error" if is_broken else "is not fully understood"
            if not entry.includes and re.search(INCLUDE_MARK, located.text[entry.span.start :]):
                message = f"this statement {fault} and may include a file"
            elif _may_name(located, old):
                message = f"this statement {fault} and may use the predicate"
            else:
                continue
            raise error_at(Place.within(located), f"{message}: mend that first")


def _may_name(located: Located, name: str) -> bool:
    """Other than where a rename would change it."""
    dialect, scope, word = located.document.dialect, located.document.scope, local_name(name)
    if not dialect.editable:
        return word in located.text
    is_broken = located.statement.kind == "broken"
    known = [each.span for each in occurrences_in(located, name) if not is_broken]
    for token in code_of(tokens_of(dialect, located.text)):
        if any(token.span.start < end and start < token.span.end for start, end in known):
            continue
        if token.kind == "word":
            meant = dialect.predicate_name(token.text, scope)  # None: its prefix is not declared
            if meant == name or (meant is None and token.text.endswith(f":{word}")):
                return True
        # An open quote swallows the rest of its line, and a directive may quote a name.
        if token.kind in ("string", "unclosed") and word in token.text:
            return True
    return False


def _about_data(rule_set: RuleSet, old: str, new: str) -> Iterator[str]:
    """Rows are found by name, so a rename can lose them, and with them a cycle."""
    for companion in filter(None, (file.document.dialect.companion for file in rule_set.files)):
        imported = {source.name for source, _ in rule_set.imports}
        if old in imported and new not in imported:
            raise InputError(f"`{old}` gets its rows from {companion}: rename it there first")
    for path, table in schema_tables(rule_set):
        if table.predicate.name == old:
            yield f"{path.name} is not in the rule set, and still declares `{old}`"
    link, connection = rule_set.data, rule_set.options.data
    if link is None or connection is None:
        return
    mapped = connection.options.predicates if connection.options else {}
    if new in mapped:
        return
    bound = [table for predicate, table in link.tables.items() if predicate.name == old]
    if bound or old in mapped:
        rows = f"gets its rows from {bound[0].label}" if bound else "has its own data settings"
        raise InputError(
            f"`{old}` {rows}, which `{new}` would not: "
            f"first give `{new}` its table under `[data.predicates]` in chaseterm.toml"
        )
    if link.state != "ready":
        yield f"{link.label} has not been read, so a table named `{old}` may be left behind"
    for table in link.catalogue or ():
        if table.predicate.name == new:
            yield f"`{new}` now gets the rows of {table.label}"
