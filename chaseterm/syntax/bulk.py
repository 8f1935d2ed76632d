"""The fast path: text to compact rules, parsing only one rule of each template."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from itertools import compress
from operator import itemgetter, not_
from typing import Any
from weakref import WeakValueDictionary

from chaseterm.model.facts import CompactFact
from chaseterm.model.limits import Limits
from chaseterm.model.templates import CompactRule, Template, compact, template_of
from chaseterm.syntax.bulk_facts import FactReader, fact_chunks
from chaseterm.syntax.dialect import Dialect, PlainSyntax, Scope, match_end
from chaseterm.syntax.doubts import is_built_in
from chaseterm.syntax.memo import MEMO_SIZE, Memo
from chaseterm.syntax.parsing import parse_statement, recover
from chaseterm.syntax.pragmas import MARK
from chaseterm.syntax.statements import Statement

# What a document keeps of a statement: a compact rule, one ground fact, or else all of it.
Entry = CompactRule | CompactFact | Statement

_Reusable = tuple[Template, Callable[[Any], Any]]

_SKELETON_LENGTH = 1 << 12  # looking for the atoms of a broken statement can take quadratic time
_FEW = 16


class _Patterns:
    def __init__(self, dialect: Dialect, plain: PlainSyntax) -> None:
        gap = f"{plain.blank}*"
        # No character of these arguments can end a statement or open a string, name or comment.
        atom = rf"({plain.name}){gap}\(([a-z0-9?, \w!]*)\){gap}"
        pair = rf"\s*{atom}(?:{plain.arrow}){gap}{atom}(?:{plain.end})"
        self.chunks = re.compile(rf"({pair}|(?!\Z)(?:{dialect.chunk}))")
        self._plain, self._chunk = plain, dialect.chunk
        self.lead = re.compile(rf"{dialect.trivia_pattern.pattern}(?:(?:{plain.label}){gap})?")
        self.atoms = re.compile(rf"({plain.name}){gap}\(([^()]*)\)")
        variables = rf" ?(?:{plain.variable})(?:, ?(?:{plain.variable}))*"
        self.only_variables = re.compile(rf"{variables},\|,{variables}")

    @cached_property
    def constant(self) -> re.Pattern[str]:
        return re.compile(f"(?:{self._plain.constant})")

    @cached_property
    def fact(self) -> re.Pattern[str]:
        plain, constant = self._plain, self.constant.pattern
        gap = f"{plain.blank}*"
        return re.compile(
            rf"({plain.name}){gap}\(({constant}(?:, ?{constant})*)\){gap}(?:{plain.end})"
        )

    @cached_property
    def wide_chunks(self) -> re.Pattern[str]:
        """Like `chunks`, but slower, and takes a label and a third atom too."""
        plain = self._plain
        name, gap = f"({plain.name})", f"{plain.blank}*"
        arguments = rf"{gap}\([\w?!, ]*\){gap}"
        joint = rf"(?:,|{plain.arrow}){gap}"
        rule = (
            rf"\s*(?:(?:{plain.label}){gap})?{name}({arguments}{joint})"
            rf"{name}({arguments})(?:({joint}){name}({arguments}))?(?:{plain.end})"
        )
        return re.compile(rf"({rule}|(?!\Z)(?:{self._chunk}))")


_patterns = cache(_Patterns)


class BulkReader:
    """Reads statements under one scope."""

    def __init__(self, dialect: Dialect, scope: Scope, limits: Limits) -> None:
        self.dialect, self.scope, self.limits = dialect, scope, limits
        self._patterns = _patterns(dialect, dialect.plain) if dialect.plain else None
        self._names = Memo(self._resolve, size=sys.maxsize)
        self._names.update(dict.fromkeys(["", *(dialect.plain.reserved if dialect.plain else ())]))
        self._pair_templates = Memo(self._pair_template)
        self._renamed_templates = Memo(self._renamed_template)
        # From a rule's text without its predicates, to its template and the order of its names.
        self._skeletons: dict[tuple[str, ...], _Reusable | None] = {}
        self._layouts: dict[tuple[str, ...], _Reusable | None] = {}  # the same, for `wide_chunks`
        self._blanks = Memo[str, Sequence[tuple[int, Entry]]](
            lambda text: self._read_in_full(text, self.parse(text))
        )
        self._wide = False  # whether the text so far had many statements that are not pairs
        self._among_facts = False  # whether the last text was mostly facts

    @cached_property
    def _facts(self) -> FactReader:
        return FactReader(self.dialect, self.scope, self.limits, self._names)

    def read(self, text: str, start: int, end: int) -> tuple[list[int], list[Entry]]:
        """The lengths and entries of the statements from `start` up to about `end`.

        Gives at least one, and stops short of a statement that `end` may have cut.
        """
        if self._patterns is None:
            return self._read_singly(text, start, end)
        if self._among_facts:
            pattern, read_rows = fact_chunks(self.dialect), self._read_facts
        elif self._wide:
            pattern, read_rows = self._patterns.wide_chunks, self._read_wide
        else:
            pattern, read_rows = self._patterns.chunks, self._read_pairs
        rows = pattern.findall(text, start, end)
        if end < len(text):
            rows = self._certain(rows, text, start, end)
        if not rows:
            return self._read_singly(text, start, start + 1 + (end - start) // 8)
        lengths, entries = read_rows(rows)
        if len(entries) > _FEW:
            sample = list(map(type, entries[:: len(entries) // 32 + 1]))
            self._among_facts = 2 * sample.count(CompactFact) > len(sample)
        return lengths, entries

    def _read_facts(self, rows: list[Any]) -> tuple[list[int], list[Entry]]:
        chunks, names, arguments = zip(*rows, strict=True)
        lengths = list(map(len, chunks))
        entries: list[Any] = list(self._facts.read_simple(names, arguments))
        if max(lengths) > self.limits.statement_length:
            entries = [None] * len(rows)
        if not all(entries):
            missed = list(compress(range(len(rows)), map(not_, entries)))
            self._fill_in(missed, chunks, lengths, entries)
        return lengths, entries

    def _fill_in(
        self, missed: list[int], chunks: Sequence[str], lengths: list[int], entries: list[Entry]
    ) -> None:
        for index in reversed(missed):
            pieces = self.read_chunk(chunks[index])
            if len(pieces) == 1:
                entries[index] = pieces[0][1]
            else:
                lengths[index : index + 1], entries[index : index + 1] = zip(*pieces, strict=True)

    def _read_pairs(self, rows: list[Any]) -> tuple[list[int], list[Entry]]:
        chunks, first, first_arguments, second, second_arguments = zip(*rows, strict=True)
        if self.dialect.plain and self.dialect.plain.head_first:
            first, second = second, first
            first_arguments, second_arguments = second_arguments, first_arguments
        pairs = zip(first_arguments, second_arguments, strict=True)
        templates = list(map(self._pair_templates.__getitem__, pairs))
        bodies, heads = self._names_of(first), self._names_of(second)
        entries: list[Entry] = list(zip(templates, bodies, heads, strict=True))
        lengths = list(map(len, chunks))
        if not (all(templates) and all(bodies) and all(heads)):
            missed = list(compress(range(len(rows)), map(not_, map(all, entries))))
            self._wide = len(missed) > max(len(rows) // 8, _FEW)
            self._fill_in(missed, chunks, lengths, entries)
        return lengths, entries

    def _names_of(self, spellings: Sequence[str]) -> list[str | None]:
        if self.dialect.plain and self.dialect.plain.literal_names:
            return list(map(self._names.setdefault, spellings, spellings))
        return list(map(self._names.__getitem__, spellings))

    def _read_wide(self, rows: list[Any]) -> tuple[list[int], list[Entry]]:
        lengths: list[int] = []
        entries: list[Entry] = []
        names, layouts, longest = self._names, self._layouts, self.limits.statement_length
        for chunk, first, after_first, second, after_second, joint, third, after_third in rows:
            layout = after_first, after_second, joint, after_third
            known = layouts.get(layout)
            if known and len(chunk) <= longest:
                ordered = known[1]((names[first], names[second], names[third]))
                if all(ordered):
                    lengths.append(len(chunk))
                    entries.append((known[0], *ordered))
                    continue
            for length, entry in self.read_chunk(chunk):
                lengths.append(length)
                entries.append(entry)
            if first and not known and self._patterns and len(chunk) <= _SKELETON_LENGTH:
                parts = self._patterns.atoms.split(chunk[match_end(self._patterns.lead, chunk) :])
                del parts[1::3]
                if len(layouts) >= MEMO_SIZE:
                    layouts.clear()
                layouts[layout] = self._skeletons.get(tuple(parts))
        return lengths, entries

    def _certain(self, rows: list[Any], text: str, start: int, end: int) -> list[Any]:
        """Drops the chunks whose end was decided by text that `end` cut off."""
        last_line = max(text.rfind("\n", start, end), text.rfind("\r", start, end), start)
        cut = end
        while rows and cut > last_line:
            cut -= len(rows.pop()[0])
        for delimiter in self.dialect.long_delimiters:
            opened = text.find(delimiter, start, cut)
            while rows and 0 <= opened < cut:
                cut -= len(rows.pop()[0])
        return rows

    def _read_singly(self, text: str, start: int, end: int) -> tuple[list[int], list[Entry]]:
        pieces: list[tuple[int, Entry]] = []
        while start < min(end, len(text)):
            stop = match_end(self.dialect.chunk_pattern, text, start)
            pieces += self.read_chunk(text[start:stop])
            start = stop
        return [length for length, _ in pieces], [entry for _, entry in pieces]

    def read_chunk(self, text: str) -> Sequence[tuple[int, Entry]]:
        """One piece, unless the chunk is broken."""
        if text.isspace() and len(text) < _FEW:  # as most files end
            return self._blanks[text]
        patterns = self._patterns
        lead = match_end(patterns.lead, text) if patterns else 0
        longest = min(self.limits.statement_length, _SKELETON_LENGTH)
        if not patterns or MARK in text or len(text) - lead > longest:
            return self._read_in_full(text, self.parse(text))
        parts = patterns.atoms.split(text[lead:])
        if len(parts) == 4 and (fact := self._fact(patterns, text, lead)):
            return ((len(text), fact),)
        spellings = parts[1::3]
        del parts[1::3]
        skeleton = tuple(parts)
        names = list(map(self._names.__getitem__, spellings))
        known = self._skeletons.get(skeleton)
        if known and all(names):
            return ((len(text), (known[0], *known[1](names))),)
        statement = self.parse(text)
        if statement.is_only_a_rule and all(names) and skeleton not in self._skeletons:
            if len(self._skeletons) >= MEMO_SIZE:
                self._skeletons.clear()
            places = [match.span(1) for match in patterns.atoms.finditer(text, lead)]
            self._skeletons[skeleton] = _reusable(statement, places)
        return self._read_in_full(text, statement)

    def parse(self, text: str) -> Statement:
        return parse_statement(self.dialect, text, self.scope, self.limits)

    def _read_in_full(self, text: str, statement: Statement) -> list[tuple[int, Entry]]:
        if statement.kind != "broken":
            return [(len(text), entry_of(statement))]
        pieces = recover(self.dialect, text, statement, self.scope, self.limits)
        return [(length, entry_of(piece)) for length, piece in pieces]

    def _fact(self, patterns: _Patterns, text: str, lead: int) -> CompactFact | None:
        match = patterns.fact.fullmatch(text, lead)
        return match and self._facts.read_one(match[1], patterns.constant.findall(match[2]))

    def _resolve(self, spelling: str) -> str | None:
        if not spelling or self.dialect.is_reserved(spelling):
            return None
        name = self.dialect.predicate_name(spelling, self.scope)
        return None if name and is_built_in(spelling, name) else name

    def _pair_template(self, arguments: tuple[str, str]) -> Template | None:
        joined = ",|,".join(arguments)
        if not (self._patterns and self._patterns.only_variables.fullmatch(joined)):
            return None
        words = joined.replace(" ", "").split(",")
        if len(words) > self.limits.arity or len(joined) * 2 > self.limits.statement_length:
            return None
        return self._renamed_templates[(words.index("|"), *map(words.index, words))]

    def _renamed_template(self, key: tuple[int, ...]) -> Template | None:
        arity = key[0]
        numbers: dict[int, int] = {}
        body, head = (
            tuple([numbers.setdefault(first, len(numbers) + 1) for first in side])
            for side in (key[1 : arity + 1], key[arity + 2 :])
        )
        template = template_of((body,), (head,))
        implicit = self.dialect.plain and self.dialect.plain.implicit_existentials
        return template if implicit or not template.invents else None


_shared: WeakValueDictionary[object, BulkReader] = WeakValueDictionary()


def shared_reader(dialect: Dialect, scope: Scope, limits: Limits) -> BulkReader:
    """For short texts, which would each spend longer on learning templates than on reading."""
    key = dialect, limits, *scope.items()
    reader = _shared.get(key)
    if reader is None:
        reader = _shared[key] = BulkReader(dialect, scope, limits)
    return reader


def entry_of(statement: Statement) -> Entry:
    rule = statement.rule
    return compact(rule, keep_kinds=True) if rule and statement.is_only_a_rule else statement


def _reusable(statement: Statement, places: list[tuple[int, int]]) -> _Reusable | None:
    """A template serves other names only if the names were cut out at exactly the atoms."""
    assert statement.rule
    rule = compact(statement.rule, keep_kinds=True)
    atoms = statement.atoms_in("body") + statement.atoms_in("head") + statement.atoms_in("negated")
    spans = [syntax.name_span for syntax in atoms]
    if sorted(spans) != places or len(places) < 2 or len(places) != len(rule) - 1:
        return None
    return rule[0], itemgetter(*map(places.index, spans))
