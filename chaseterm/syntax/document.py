"""One file's text and statements, kept in step under edits."""

from __future__ import annotations

import threading
import weakref
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import accumulate, compress, repeat
from operator import itemgetter
from typing import NamedTuple

from chaseterm.model.jobs import Job
from chaseterm.model.limits import Limits
from chaseterm.syntax.blocks import Block, BlockText
from chaseterm.syntax.bulk import BulkReader, Entry, entry_of, shared_reader
from chaseterm.syntax.dialect import Dialect, ScannedFile, Scope, WholeReading, match_end
from chaseterm.syntax.statements import Span, Statement

BLOCK_SIZE = 1 << 14
_SCOPE_ROUNDS = 4  # one declaration can depend on another
_LOOK_BACK = 1 << 12
_DETAIL_CACHE_SIZE = 1 << 13


class _Identities:
    """Statement ids are unique in the process, so that a rule set can span files."""

    next = 1
    _lock = threading.Lock()  # files of facts are parsed in the background

    @classmethod
    def take(cls, count: int) -> range:
        with cls._lock:
            cls.next += count
            return range(cls.next - count, cls.next)


class Change(NamedTuple):
    removed: Sequence[tuple[int, Entry]]
    added: Sequence[tuple[int, Entry]]


class Located(NamedTuple):
    """A statement read in full. `start` is where its own spans count from."""

    document: Document
    id: int
    start: int
    text: str
    statement: Statement

    def absolute(self, span: Span) -> Span:
        return span.shifted(self.start)

    def spelling(self, span: Span) -> str:
        return self.text[span.start : span.end]

    @property
    def line(self) -> int:
        """Of its first token, from 1."""
        return self.document.text.position(self.start + self.statement.span.start)[0] + 1


class WholeBlock(Block):
    """One reading of a text that is read whole."""

    def __init__(self, text: str, reading: WholeReading) -> None:
        pieces, self.scope = reading
        self.statements = [statement for _, statement in pieces]
        lengths, entries = [length for length, _ in pieces], list(map(entry_of, self.statements))
        super().__init__(text, lengths, _Identities.take(len(pieces)), entries)


class Document:
    def __init__(
        self,
        name: str,
        text: str,
        dialect: Dialect,
        limits: Limits | None = None,
        job: Job | None = None,
    ) -> None:
        self.name = name  # as messages show it
        self.dialect, self.limits = dialect, limits or Limits()
        self.load(text, job)

    @property
    def scope(self) -> Scope:
        shown = self.text.blocks[0]
        return shown.scope if isinstance(shown, WholeBlock) else self._reader.scope

    def load(self, text: str, job: Job | None = None) -> None:
        """Reads the whole text. Every statement gets a new id."""
        self.is_ascii = text.isascii()
        self.scanned = self.dialect.scan(self.name, text, self.limits, job)
        if self.scanned is None:
            pieces = self.dialect.read_whole(text)
            whole = None if pieces is None else WholeReading(pieces)
        else:
            (whole,) = self.dialect.read_together([ScannedFile(self.name, None, self.scanned)], job)
        self._incremental = whole is None
        self._reader_for = shared_reader if len(text) < BLOCK_SIZE else BulkReader
        self._reader = self._reader_for(self.dialect, {}, self.limits)
        if whole is not None:
            self._whole = WholeBlock(text, whole)
            self._adopt([self._whole])
            return
        # Declarations nearly always come first, so the top of the text gives the scope.
        for end in (1, len(text)):
            for _ in range(_SCOPE_ROUNDS):
                self._adopt(self._read_blocks(text, end, job))
                if not self._rescope():
                    break
            else:
                self._adopt(self._read_blocks(text, end, job))
            if len(self.text) == len(text):
                break

    def _read_blocks(self, text: str, end: int, job: Job | None) -> list[Block]:
        blocks, start = [], 0
        while start < min(end, len(text)):
            lengths: list[int] = []
            entries: list[Entry] = []
            stop = start
            while stop < min(start + BLOCK_SIZE // 2, len(text)):
                more = self._reader.read(text, stop, stop + BLOCK_SIZE)
                lengths += more[0]
                entries += more[1]
                stop += sum(more[0])
            blocks.append(Block(text[start:stop], lengths, _Identities.take(len(entries)), entries))
            start = stop
            if job and len(blocks) % 8 == 0:
                job.check()
                job.progress(f"Reading {self.name}", start / len(text))
        return blocks

    def _adopt(self, blocks: list[Block]) -> None:
        self.text = BlockText(blocks)
        # Where a statement lives: by its id's range as loaded, unless an edit has placed it.
        self._loaded = [block for block in blocks if block.ids]
        self.first_ids = [block.ids[0] for block in self._loaded]
        self._placed: dict[int, Block] = {}
        self._details: dict[int, Statement] = {}
        self._joint: list[weakref.ref[Block]] = []
        self.others: dict[int, Statement] = {}  # the entries that are not compact
        for block in blocks:
            if Statement in block.types:
                self.others.update(_in_full(zip(block.ids, block.entries, strict=True)))

    def add_reading(self, reading: WholeReading) -> Block:
        """What the text means beside the other files of one rule set. Another set may differ.

        Its statements are found by id for as long as the caller keeps the block.
        """
        block = WholeBlock(self.full_text(), reading)
        self._joint = [*(kept for kept in self._joint if kept()), weakref.ref(block)]
        self.show(block)
        return block

    def show(self, reading: Block) -> None:
        """Makes it the one whose statements are found by offset."""
        self.text = BlockText([reading])

    @property
    def own_blocks(self) -> list[Block]:
        """Those of the text as it reads alone."""
        return self.text.blocks if self._incremental else [self._whole]

    @property
    def blocks(self) -> list[Block]:
        """Those of every reading."""
        return [*self.own_blocks, *filter(None, (kept() for kept in self._joint))]

    def _rescope(self) -> bool:
        scope = {key: value for other in self.others.values() for key, value in other.declares}
        if scope == self._reader.scope:
            return False
        self._reader = self._reader_for(self.dialect, scope, self.limits)
        return True

    def full_text(self) -> str:
        return str(self.text)

    def edit(
        self, start: int, end: int, new: str, reread: Callable[[str], None] | None = None
    ) -> Change | None:
        """Replaces a span. None: the text had to be read anew, by `reread` or else by `load`."""
        text, reread = self.text, reread or self.load
        around = text.slice(start - 3, start) + "\0" + text.slice(end, end + 3)
        both = around.replace("\0", new) + around.replace("\0", text.slice(start, end))
        if (
            not self._incremental
            or len(new) + end - start > max(len(text) // 4, 8 * BLOCK_SIZE)
            or any(delimiter in both for delimiter in self.dialect.long_delimiters)
        ):
            reread(text.slice(0, start) + new + text.slice(end, len(text)))
            return None
        self.is_ascii = self.is_ascii and new.isascii()
        change = self._splice(start, end, new)
        touched = (entry for _, entry in (*change.removed, *change.added))
        if any(isinstance(entry, Statement) and entry.declares for entry in touched):
            reread(self.full_text())
            return None
        return change

    def _splice(self, start: int, end: int, new: str) -> Change:
        text = self.text
        # Where a statement ends can depend on the rest of its line.
        line_start = start - text.position(start)[1]
        anchor = max(line_start - 1, start - _LOOK_BACK, 0)
        first, last = text.block_at(anchor).index, text.block_at(end).index + 1
        while first and _is_broken(text.blocks[first - 1].entries[-1]):
            first -= 1
        while True:
            change = self._splice_blocks(first, last, anchor, Span(start, end), new)
            if change is not None:
                return change
            last = min(last + (last - first), len(text.blocks))

    def _splice_blocks(
        self, first: int, last: int, anchor: int, span: Span, new: str
    ) -> Change | None:
        """None if the statements do not fall into step again within these blocks."""
        blocks, base = self.text.blocks[first:last], self.text.offsets[first]
        old = "".join([block.text for block in blocks])
        ids = [id_ for block in blocks for id_ in block.ids]
        entries = [entry for block in blocks for entry in block.entries]
        bounds = [0]
        for block in blocks:
            bounds += map(bounds[-1].__add__, block.ends)
        start, end = span.shifted(-base)
        edited = old[:start] + new + old[end:]
        growth = len(edited) - len(old)
        # What follows the blocks is only looked at, so that the last statement ends as it would.
        seen = edited + self._lookahead(last, edited)

        low = max(min(bisect_right(bounds, anchor - base), len(entries)) - 1, 0)
        while low and _is_broken(entries[low - 1]):
            low -= 1
        cuts, high = [bounds[low]], len(entries)
        while cuts[-1] < len(edited):
            cuts.append(match_end(self.dialect.chunk_pattern, seen, cuts[-1]))
            index = bisect_left(bounds, cuts[-1] - growth)
            in_step = index < len(bounds) and bounds[index] == cuts[-1] - growth >= end
            if in_step and (index == 0 or not _is_broken(entries[index - 1])):
                high = index
                break
        else:
            if last < len(self.text.blocks):
                return None

        # A statement whose text is unchanged keeps its id.
        keepable = {
            old[bounds[i] : bounds[i + 1]]: i
            for i in range(low, high)
            if not _is_broken(entries[i])
        }
        removed = dict(zip(ids[low:high], entries[low:high], strict=True))
        middle: list[tuple[int, int, Entry]] = []
        added = []
        for chunk in map(edited.__getitem__, map(slice, cuts, cuts[1:])):
            if (kept := keepable.pop(chunk, None)) is not None:
                middle.append((len(chunk), ids[kept], removed.pop(ids[kept])))
                continue
            for length, entry in self._reader.read_chunk(chunk):
                added.append((_Identities.take(1)[0], entry))
                middle.append((length, *added[-1]))
        lengths = list(map(int.__sub__, bounds[1:], bounds))
        lengths[low:high] = [length for length, _, _ in middle]
        ids[low:high] = [id_ for _, id_, _ in middle]
        entries[low:high] = [entry for _, _, entry in middle]
        change = Change(list(removed.items()), added)
        self._repack(first, last, Block(edited, lengths, ids, entries), lengths, change)
        return change

    def _lookahead(self, first_block: int, edited: str) -> str:
        # Whether a long string or comment is closed can depend on any later text.
        far = any(delimiter in edited for delimiter in self.dialect.long_delimiters)
        blocks = self.text.blocks[first_block : None if far else first_block + 1]
        return "".join([block.text for block in blocks])

    def _repack(
        self, first: int, last: int, merged: Block, lengths: list[int], change: Change
    ) -> None:
        for id_, _ in change.removed:
            for table in (self._placed, self._details, self.others):
                table.pop(id_, None)
        self.others.update(_in_full(change.added))
        if last - first == 1 and 0 < len(merged.text) <= 2 * BLOCK_SIZE:
            block = self.text.blocks[first]
            block.fill(merged.text, lengths, merged.ids, merged.entries)
            self._placed.update((id_, block) for id_, _ in change.added)
            self.text.replace(first, last, [block])
            return
        for block in self.text.blocks[first:last]:
            block.fill("", [], [], [])
        blocks, low = [], 0
        while low < len(lengths):
            start = merged.start_of(low)
            high = min(bisect_left(merged.ends, start + BLOCK_SIZE) + 1, len(lengths))
            text = merged.text[start : merged.ends[high - 1]]
            blocks.append(
                Block(text, lengths[low:high], merged.ids[low:high], merged.entries[low:high])
            )
            self._placed.update(zip(blocks[-1].ids, repeat(blocks[-1])))
            low = high
        if not blocks and last - first == len(self.text.blocks):
            blocks = [merged]
        self.text.replace(first, last, blocks)

    def _home(self, id_: int) -> tuple[Block, int] | None:
        block = self._placed.get(id_)
        if self._joint:
            block = next((reading for reading in self.blocks if id_ in reading.ids), None)
        if block is None:
            index = bisect_right(self.first_ids, id_) - 1
            if index < 0:
                return None
            block = self._loaded[index]
        try:
            return block, block.ids.index(id_)
        except ValueError:
            return None

    def __contains__(self, id_: int) -> bool:
        return self._home(id_) is not None

    def start_of(self, id_: int) -> int:
        block, index = self._home(id_) or _missing(id_)
        return self.text.offsets[block.index] + block.start_of(index)

    def locate(self, id_: int) -> Located:
        return self._located(*(self._home(id_) or _missing(id_)))

    def _located(self, block: Block, index: int) -> Located:
        id_, start = block.ids[index], block.start_of(index)
        text = block.text[start : block.ends[index]]
        statement = self._details.get(id_)
        if isinstance(block, WholeBlock):
            statement = block.statements[index]
        if statement is None:
            if len(self._details) >= _DETAIL_CACHE_SIZE:
                self._details.clear()
            entry = block.entries[index]
            statement = entry if isinstance(entry, Statement) else self._reader.parse(text)
            self._details[id_] = statement
        return Located(self, id_, self.text.offsets[block.index] + start, text, statement)

    def statement_at(self, offset: int) -> Located | None:
        """The statement whose text, leading comments included, holds the character at `offset`."""
        return next(self.statements(min(offset, len(self.text) - 1)), None)

    def statements(self, start: int = 0, end: int | None = None) -> Iterator[Located]:
        """Those that overlap a span, each read in full: slow over a whole large file."""
        start = max(start, 0)
        for block in self.text.blocks[self.text.block_at(start).index :]:
            base = self.text.offsets[block.index]
            for index in range(bisect_right(block.ends, start - base), len(block.ends)):
                if end is not None and base + block.start_of(index) > end:
                    return
                yield self._located(block, index)

    def entries(self) -> Iterator[tuple[int, Entry]]:
        for block in self.text.blocks:
            yield from zip(block.ids, block.entries, strict=True)

    def entries_in_full(self) -> list[tuple[int, Statement]]:
        """`others`, in the order of the text."""
        blocks = (block for block in self.text.blocks if Statement in block.types)
        return [pair for b in blocks for pair in _in_full(zip(b.ids, b.entries, strict=True))]

    def first_lines(self, ids: Collection[int]) -> list[int]:
        """The first lines, from 1 and in order, of those of the statements that are here."""
        lines: list[int] = []
        for block in self.blocks:
            wanted = list(map(ids.__contains__, block.ids))
            if any(wanted):
                base = self.text.lines[block.index] + 1
                lines += compress(self._first_lines(block, base), wanted)
        return lines

    def _first_lines(self, block: Block, base: int) -> Iterator[int]:
        text, trivia = block.text, self.dialect.trivia_pattern
        starts = [0, *block.ends[:-1]]
        # In the usual file, each statement starts with the only line break that it has.
        one_each = self._incremental and block.breaks == len(starts) and "\r" not in text
        if one_each and itemgetter(*starts)(text).count("\n") == len(starts):
            return iter(range(base + 1, base + 1 + len(starts)))
        if self._incremental:
            tokens = [match.end() for match in map(trivia.match, repeat(text), starts) if match]
        else:
            pairs = zip(starts, block.ids, strict=True)
            tokens = [start + self.locate(id_).statement.span.start for start, id_ in pairs]
        if "\r" in text:
            return map(base.__add__, map(bisect_right, repeat(block.line_starts), tokens))
        lines = accumulate(map(text.count, repeat("\n"), [0, *tokens], tokens), initial=base)
        next(lines)
        return lines


def _in_full(entries: Iterable[tuple[int, Entry]]) -> list[tuple[int, Statement]]:
    return [(id_, entry) for id_, entry in entries if isinstance(entry, Statement)]


def _is_broken(entry: Entry) -> bool:
    """The end of a broken statement is a guess, and no place to start or stop splitting."""
    return isinstance(entry, Statement) and entry.kind == "broken"


def _missing(id_: int) -> tuple[Block, int]:
    raise KeyError(id_)
