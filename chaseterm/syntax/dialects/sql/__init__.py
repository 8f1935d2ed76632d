"""The schema that SQL files make, read as one inclusion dependency for each foreign key."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Atom, Predicate, Rule, Variable
from chaseterm.model.source import Table
from chaseterm.syntax.dialect import Dialect, Pieces, ScannedFile, WholeReading
from chaseterm.syntax.dialects.sql.migrations import turns_of
from chaseterm.syntax.dialects.sql.replay import replay
from chaseterm.syntax.dialects.sql.schema import Schema
from chaseterm.syntax.dialects.sql.script import Script
from chaseterm.syntax.dialects.sql.tables import Column, Key, Origin, SqlTable, Unresolved
from chaseterm.syntax.pragmas import MARK, with_pragmas
from chaseterm.syntax.sample import Fit, Sample
from chaseterm.syntax.statements import (
    AtomSyntax,
    Kind,
    Problem,
    Refusal,
    Span,
    Statement,
    declared,
)


class Sql(Dialect):
    name = "sql"
    comment = r"--[^\r\n]*|/\*[\s\S]*?\*/"
    comment_mark = "--"

    def fit(self, sample: Sample) -> Fit:
        is_own = sample.has(r"(?i)\b(?:create|alter)\s+(?:\w+\s+){0,2}table\s")
        return Fit.MARKED if is_own else Fit.NONE

    def scan(self, name: str, text: str, limits: Limits, job: Job | None) -> Script:
        return Script(text)

    def read_together(self, files: Sequence[ScannedFile], job: Job | None) -> list[WholeReading]:
        turns = turns_of([file.path for file in files])
        origins = [
            turn and Origin(file.name, turn) for file, turn in zip(files, turns, strict=True)
        ]
        scripts = list(zip(origins, [file.scanned for file in files], strict=True))
        schema = replay([(origin, script) for origin, script in scripts if origin])
        found: dict[Origin | None, list[Statement]] = defaultdict(list)
        for origin, statement in _statements(schema):
            found[origin].append(statement)
        for origin in filter(None, origins):
            found[origin] += map(_problem, dict.fromkeys(origin.problems))
        return [WholeReading(self._pieces(own.text, found[origin])) for origin, own in scripts]

    def _pieces(self, text: str, statements: list[Statement]) -> Pieces:
        pieces: Pieces = []
        found = sorted(statements, key=lambda statement: statement.span)
        start = 0
        for statement in [*found, Statement("blank", Span(len(text), len(text)))]:
            if statement.span.start < start:  # it shares its text with the one before
                length, earlier = pieces.pop()
                own = _shifted(statement, length - start)
                parts = (*earlier.parts, own) if own.rule else earlier.parts
                problems, tables = earlier.problems + own.problems, earlier.tables + own.tables
                merged = earlier._replace(problems=problems, parts=parts, tables=tables)
                pieces.append((length, merged))
            elif start < len(text):
                piece, statement = text[start : statement.span.end], _shifted(statement, -start)
                if MARK in piece:
                    statement = with_pragmas(self, piece, statement.span.start, statement)
                pieces.append((len(piece), statement))
                start += len(piece)
        return pieces


def _statements(schema: Schema) -> Iterator[tuple[Origin, Statement]]:
    """With spans that count from the start of the file."""
    tables = dict.fromkeys(schema.tables)
    targets = {key.target[-1].text.casefold() for table in tables for key in table.keys}
    referenced = {table for table in tables if table.name[-1].text.casefold() in targets}
    for table in tables:
        name, columns = _name(schema, table), tuple(column.name for column in table.columns)
        atoms, declares = (
            (declared(name, table.span),),
            Table(Predicate(name, len(columns)), name, columns),
        )
        yield table.origin, Statement("directive", table.span, atoms=atoms, tables=(declares,))
        # A partition has its parent's keys. Only a key that refers to it needs them said again.
        holders = [table, *(part for part in table.all_partitions() if part in referenced)]
        for key, holder in product(table.keys, holders):
            try:
                yield key.origin, _dependency(schema, table, key, holder)
            except Refusal as refusal:
                key.origin.refuse(refusal)


def _problem(problem: Problem) -> Statement:
    kind: Kind = "broken" if problem.severity == "error" else "directive"
    return Statement(kind, problem.span, problems=(problem,))


def _name(schema: Schema, table: SqlTable) -> str:
    if len({other.schema for other in schema.namesakes(table.name)}) == 1 or not table.schema:
        return table.name[-1].text
    return f"{table.name[-2].text if len(table.name) > 1 else table.schema}.{table.name[-1].text}"


def _dependency(schema: Schema, table: SqlTable, key: Key, holder: SqlTable) -> Statement:
    target, named = schema.target_of(key), key.target[-1]
    if target is None:
        what = f"no SQL file gives the columns of `{named.text}`, and the key to it is left out"
        raise Unresolved(key.reference, what)
    referenced = [(target.column(token), token.span) for token in key.target_columns]
    referenced = referenced or [(column, key.reference) for column in target.primary_key]
    if not referenced:
        raise Refusal(key.reference, f"expected a column list: `{named.text}` has no primary key")
    if len(referenced) != len(key.columns):
        message = f"expected as many columns here as the key has, which is {len(key.columns)}"
        raise Refusal(key.reference, message)
    taken: set[str] = set()
    values = {column: _variable(column.name, taken) for column in table.columns}
    shared = {
        theirs: values[ours] for (theirs, _), (ours, _) in zip(referenced, key.columns, strict=True)
    }
    invented = [
        shared.get(column) or _variable(f"{target.name[-1].text}_{column.name}", taken)
        for column in target.columns
    ]
    # A partition that was attached may have the columns in another order.
    by_name = {column.name.casefold(): value for column, value in values.items()}
    held = [values.get(c) or by_name.get(c.name.casefold()) for c in holder.columns]
    if None in held or len(held) != len(values):
        what = f"`{holder.name[-1].text}` is a partition of this table, with other columns"
        raise Unresolved(key.reference, what)
    body = Atom(_name(schema, holder), tuple(filter(None, held)))
    head = Atom(_name(schema, target), tuple(invented))
    return Statement(
        "rule",
        Span(key.source.start, key.reference.end),
        rule=Rule((body,), (head,)),
        atoms=(
            AtomSyntax(
                "body", body, key.source, key.source, _spans(table, key.columns, key.source)
            ),
            AtomSyntax(
                "head", head, key.reference, named.span, _spans(target, referenced, key.reference)
            ),
        ),
        note=_note(table, [column for column, _ in key.columns if not column.required]),
    )


def _spans(table: SqlTable, written: list[tuple[Column, Span]], other: Span) -> tuple[Span, ...]:
    """A column that the key does not name gets the span of its whole atom."""
    spans = dict(written)
    return tuple(spans.get(column, other) for column in table.columns)


def _variable(name: str, taken: set[str]) -> Variable:
    name = re.sub(r"\W", "_", name)
    while name in taken:
        name += "_"
    taken.add(name)
    return Variable(name)


def _note(table: SqlTable, nullable: list[Column]) -> str:
    if not nullable:
        return ""
    names = " and ".join(f"`{table.name[-1].text}.{column.name}`" for column in nullable)
    verb = "is" if len(nullable) == 1 else "are"
    return f"{names} {verb} nullable, so in the database a NULL can end the chain"


def _shifted(statement: Statement, by: int) -> Statement:
    atoms = tuple(
        AtomSyntax(
            syntax.role,
            syntax.atom,
            syntax.span.shifted(by),
            syntax.name_span.shifted(by),
            tuple(span.shifted(by) for span in syntax.term_spans),
        )
        for syntax in statement.atoms
    )
    problems = tuple(p._replace(span=p.span.shifted(by)) for p in statement.problems)
    return statement._replace(span=statement.span.shifted(by), atoms=atoms, problems=problems)


SQL = Sql()
