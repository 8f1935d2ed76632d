"""The values that rule files write, and the pairs among them whose identity is in doubt."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, combinations, repeat
from operator import itemgetter

from chaseterm.model.facts import CompactFact, columns_of, rows_by_form
from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.rules import Atom, Constant
from chaseterm.model.values import EXACT_TEXT, Value, clashes
from chaseterm.syntax.blocks import Block
from chaseterm.syntax.bulk import Entry
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Statement


def values_dialect(document: Document) -> str:
    """What decides which of its spellings are one value."""
    return document.dialect.name if document.dialect.typed_constants else EXACT_TEXT


class _Values(Collection[Value]):
    """Those of one block. There can be millions, so they are made when someone lists them."""

    def __init__(
        self, dialect: str, spelt: set[tuple[str, str]], facts: Sequence[CompactFact]
    ) -> None:
        self.dialect, self._spelt, self._facts = dialect, spelt, facts
        forms = set(map(itemgetter(0), facts))
        self.kinds = {kind for _, kind in spelt}.union(*(form.kinds for form in forms))

    @cached_property
    def texts(self) -> dict[str, list[str]]:
        """By kind, some more than once."""
        texts: dict[str, list[str]] = defaultdict(list)
        for text, kind in self._spelt:
            texts[kind if self.dialect else ""].append(text)
        for form, rows in rows_by_form(self._facts).items():
            for kind, column in zip(form.kinds, columns_of(rows, len(form.kinds)), strict=True):
                texts[kind if self.dialect else ""] += column
        return texts

    def __iter__(self) -> Iterator[Value]:
        for kind, texts in self.texts.items():
            yield from map(Value, set(texts), repeat(kind), repeat(self.dialect))

    def __len__(self) -> int:
        return sum(len(set(texts)) for texts in self.texts.values())

    def __contains__(self, value: object) -> bool:
        return any(value == own for own in self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Values) and set(self) == set(other)

    __hash__ = None  # type: ignore[assignment]


def _may_clash(blocks: Sequence[_Values]) -> set[Value]:
    """Within one dialect, only a text that has two kinds can."""
    dialects = {block.dialect for block in blocks if block.kinds}
    if len(dialects) != 1:
        return set(chain.from_iterable(blocks))
    if len({kind for block in blocks for kind in block.kinds}) == 1:
        return set()
    lists: dict[str, list[list[str]]] = defaultdict(list)
    for block in blocks:
        for kind, texts in block.texts.items():
            lists[kind].append(texts)
    found, dialect = set(), dialects.pop()
    for kinds in combinations(sorted(lists, key=lambda kind: sum(map(len, lists[kind]))), 2):
        fewer: set[str] = set()
        for texts in lists[kinds[0]]:
            fewer.update(texts)
        for texts in lists[kinds[1]]:
            found |= {Value(t, kind, dialect) for t in fewer.intersection(texts) for kind in kinds}
    return found


class WrittenValues:
    """Remembers what each block holds, so that after an edit only one is read again."""

    def __init__(self, with_facts: bool) -> None:
        self._with_facts = with_facts
        self._known: dict[Block, tuple[list[Entry], _Values]] = {}
        self._judged: list[_Values] = []
        self._gaps: list[Gap] = []

    def by_block(self, documents: Iterable[Document]) -> list[_Values]:
        known, self._known = self._known, {}
        for document in documents:
            for block in document.text.blocks:
                held = known.get(block)
                if held is None or held[0] is not block.entries:
                    held = block.entries, self._read(document, block)
                self._known[block] = held
        return [values for _, values in self._known.values()]

    def gaps(self, documents: Sequence[Document]) -> list[Gap]:
        """One for constants such as `a` and `"a"`, and one for `1.5` and `1.50` in two dialects."""
        if not any(map(values_dialect, documents)):
            return []
        blocks = self.by_block(documents)
        if blocks != self._judged:
            found = sorted(map(sorted, clashes(_may_clash(blocks))), reverse=True)
            first_of_kind = {gap.kind: gap for gap in (_gap(*pair) for pair in found)}
            self._judged, self._gaps = blocks, list(first_of_kind.values())
        return self._gaps

    def _read(self, document: Document, block: Block) -> _Values:
        dialect = values_dialect(document)
        atoms: list[Atom] = []
        spelt: set[tuple[str, str]] = set()
        for entry in block.entries if block.types != {CompactFact} else ():
            if isinstance(entry, Statement):
                atoms += entry.facts if self._with_facts else ()
                for part in (entry, *entry.parts):
                    atoms += part.rule.body + part.rule.head if part.rule else ()
            elif not isinstance(entry, CompactFact):
                spelt |= entry[0].kinds
        spelt.update((t.text, t.kind) for a in atoms for t in a.terms if isinstance(t, Constant))
        return _Values(dialect, spelt, block.facts() if self._with_facts else ())


def _gap(one: Value, other: Value) -> Gap:
    pair = f"`{_spelling(one)}` and `{_spelling(other)}`"
    if one.text == other.text:
        return Gap(GapKind.MERGED_VALUES, f"{pair} are one value here, but two to the engine")
    return Gap(
        GapKind.SPLIT_CONSTANTS, f"{pair} are in files of two dialects, and may be one value"
    )


def _spelling(value: Value) -> str:
    text = value.text
    return {"string": f'"{text}"', "double": f"{text}.0", "float": f"{text}f"}.get(value.kind, text)
