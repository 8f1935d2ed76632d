"""Snapshots: a source's shapes as JSON, which can stand in for it where it cannot be reached."""

from __future__ import annotations

import json
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from chaseterm.data.cached import CachedSource
from chaseterm.data.options import TableMapping
from chaseterm.data.patterns import matching_in, may_match, merged, relabelled, with_unlabelled
from chaseterm.data.row_scan import Row, Suspect, constants_of
from chaseterm.data.store import Entry, Relation, Store, UnknownRelation, file_stamp, refuse_columns
from chaseterm.model.encoding import decode
from chaseterm.model.errors import DataError, InputError
from chaseterm.model.gaps import SURPLUS, Gap, GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from chaseterm.model.shapes import Shape, matches, renumber
from chaseterm.model.source import DataSource, Found, doubted

VERSION = 1
_RETAKE = "take it again with `chaseterm shapes SOURCE --rules PATH --format json`"
_KEYS = {"version", "shapes", "counts", "doubtful", "constants", "read_at"}
_KEYS |= {"complete", "fold_case", "mapped", "unread"}
_LATEST_DATE = 1e11


def shape_order(shape: Shape) -> list[tuple[bool, int | str]]:
    return [(isinstance(entry, str), entry) for entry in shape]


def take(
    source: DataSource,
    found: Mapping[Predicate, Found],
    constants: Collection[str],
    job: Job,
    *,
    complete: bool,
) -> dict[str, Any]:
    """The JSON for what was `found` in the source. `complete`: that was all of its tables."""
    shapes: dict[str, list[Shape]] = {}
    counts: dict[str, list[int | None]] = {}
    doubtful: dict[str, list[Shape]] = {}
    for (name, _), part in sorted(found.items()):
        ordered = sorted(part.counts, key=shape_order)
        shapes.setdefault(name, []).extend(ordered)
        counts.setdefault(name, []).extend(part.counts[shape] for shape in ordered)
        # A shape that is listed twice was counted on a guess.
        guessed = ordered if any(gap.kind in SURPLUS for gap in part.gaps) else ()
        if unsure := part.doubtful.union(guessed):
            doubtful.setdefault(name, []).extend(sorted(unsure, key=shape_order))
    dates = [part.read_at for part in found.values() if part.read_at]
    document = {
        "version": VERSION,
        "shapes": shapes,
        "counts": counts,
        "doubtful": doubtful,
        "constants": sorted(constants),
        "read_at": int(min(dates)) if dates else None,
        "complete": complete,
    }
    if isinstance(source, CachedSource):
        # What it takes for the snapshot to be as wary of a missing table as its source is.
        document |= {
            "complete": complete and source.store.unlisted(Predicate("", 0), job) is None,
            "fold_case": source.store.folds_case,
            "mapped": sorted(source.options.predicates),
            "unread": source.unread_names(job) if complete else [],
        }
    return document


def text_for_git(document: Mapping[str, Any]) -> str:
    """A shape a line, without what changes while the shapes stay the same."""

    def block(brackets: str, items: Iterable[str], depth: int) -> str:
        lines = ",".join(f"\n{'  ' * (depth + 1)}{item}" for item in items)
        return f"{brackets[0]}{lines}\n{'  ' * depth}{brackets[1]}" if lines else brackets

    def laid_out(value: Any, depth: int) -> str:
        if isinstance(value, dict):
            pairs = (f"{json.dumps(key)}: {laid_out(v, depth + 1)}" for key, v in value.items())
            return block("{}", pairs, depth)
        return (
            block("[]", map(json.dumps, value), depth) if type(value) is list else json.dumps(value)
        )

    return laid_out({k: v for k, v in document.items() if k not in ("counts", "read_at")}, 0) + "\n"


def read(path: Path, job: Job) -> dict[str, Any]:
    """A snapshot's JSON, checked, and with its shapes and constants as `take` gives them."""
    store = SnapshotStore(path, str(path))
    try:
        store.entries(job)
    except OSError as error:
        raise DataError(f"cannot read this snapshot: {error.strerror}", str(path)) from None
    return store.document


class _Recorded(Relation):
    lists_rows = False

    def __init__(self, label: str, width: int | None, known: Found, constants: frozenset[str]):
        self.label, self.width, self._known, self._constants = label, width, known, constants
        reason = f"{label} is a snapshot, which has shapes but no rows"
        self.gaps = (Gap(GapKind.DOUBTFUL_ROWS, reason),)

    def stream(self, job: Job) -> Iterator[Row]:
        raise DataError(self.gaps[0].reason)

    def shapes(self, constants: frozenset[str], job: Job) -> Found:
        unlabelled = constants - self._constants
        found = relabelled(self._known, constants)
        return with_unlabelled(found, unlabelled, self._lacks(unlabelled))

    def matching(self, patterns: Collection[Shape], job: Job) -> Found:
        found = matching_in(self._known, patterns)
        unlabelled = constants_of(patterns) - self._constants
        recorded = [*self._known.counts, *self._known.doubtful]
        # A label may be another spelling of a constant that is asked for.
        rows = self.with_suspects(recorded, constants_of(patterns), range(self.width or 0))
        shapes = [cast(Shape, row) for row in rows]

        def is_possible(pattern: Shape) -> bool:
            if not unlabelled.intersection(pattern):
                return any(isinstance(s, Suspect) and matches(s, pattern) for s in shapes)
            # The doubtful shapes of an unread table stand for rows with any other values too.
            freed = renumber(-i if e in unlabelled else e for i, e in enumerate(pattern))
            return any(may_match(shape, pattern, unlabelled) for shape in shapes) or any(
                matches(shape, freed) for shape in self._known.doubtful
            )

        possible = set(filter(is_possible, patterns))
        return merged(
            [
                found,
                doubted(
                    possible,
                    self._lacks(constants_of(possible) & unlabelled or constants_of(possible)),
                ),
            ]
        )

    def _lacks(self, constants: Collection[str]) -> str:
        listed = [json.dumps(constant, ensure_ascii=False) for constant in sorted(constants)]
        shown = ", ".join(listed[:5]) + (" and more" if len(listed) > 5 else "")
        return f"the snapshot cannot say whether {self.label} holds {shown} ({_RETAKE})"

    def width_advice(self, key: str) -> str:
        return f"; {_RETAKE}"


class SnapshotStore(Store):
    def __init__(self, path: Path, label: str) -> None:
        self._path, self._label = path, label
        self._relations: dict[Entry, _Recorded] = {}
        self.document: dict[str, Any] = {}  # as `entries` last read it
        self._complete = True
        self._mapped: Collection[str] = ()

    def entries(self, job: Job) -> Sequence[Entry]:
        document = self._document()
        self._complete = self._field(document, "complete", bool, True)
        self.folds_case = self._field(document, "fold_case", bool, False)
        read_at = self._field(document, "read_at", int, None)
        if read_at is not None and not 0 <= read_at < _LATEST_DATE:
            raise self._invalid("`read_at` must be seconds since 1970")
        read_at = read_at or self._path.stat().st_mtime
        shapes, doubtful = self._shapes(document, "shapes"), self._shapes(document, "doubtful")
        counts = self._field(document, "counts", dict, {})
        self._mapped = self._strings(document, "mapped")
        constants = constants_of(
            s for group in (*shapes.values(), *doubtful.values()) for s in group
        )
        if "constants" in document:
            listed = self._strings(document, "constants")
            if not constants <= listed:
                raise self._invalid("a shape has a constant that `constants` does not list")
            constants = listed

        self.document = {key: value for key, value in document.items() if value is not None} | {
            "shapes": shapes,
            "doubtful": doubtful,
            "constants": sorted(constants),
            "complete": self._complete,
        }
        self._relations = {}
        for name in shapes | doubtful:
            sure = self._counted(name, shapes.get(name, []), counts.get(name))
            unsure = frozenset(doubtful.get(name, ()))
            widths: list[int | None] = [*sorted({len(shape) for shape in (*sure, *unsure)})]
            label = f"{name} in {self._label}"
            doubt = f"some shapes of {label} were in doubt (settle that at the source; {_RETAKE})"
            for width in widths or [None]:
                part = frozenset(shape for shape in unsure if len(shape) == width)
                fitting = {shape: n for shape, n in sure.items() if len(shape) == width}
                guesses = (Gap(GapKind.GUESSED_ROWS, doubt),) if part & fitting.keys() else ()
                known = merged(
                    [Found(fitting, gaps=guesses, read_at=read_at), doubted(part, doubt)]
                )
                entry = Entry(name, label, arity=width)
                self._relations[entry] = _Recorded(label, width, known, constants)
        unread = sorted(self._strings(document, "unread"))
        return [
            *self._relations,
            *(Entry(name, f"the unread {name}", None, False) for name in unread),
        ]

    def has_applied(self, name: str, mapping: TableMapping) -> bool:
        return name in self._mapped

    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        refuse_columns(mapping, f"a snapshot that was taken without them; {_RETAKE}")
        if entry not in self._relations:
            raise DataError(f"{self._label} has no shapes of {entry.name}; {_RETAKE}")
        return self._relations[entry]

    def unlisted(self, predicate: Predicate, job: Job) -> Relation | None:
        if self._complete:
            return None
        doubt = f"{self._label} does not cover `{predicate.name}` ({_RETAKE})"
        return UnknownRelation(self._label, predicate.arity, doubt)

    def stamp(self) -> Hashable:
        return file_stamp(self._path)

    def _document(self) -> dict[str, Any]:
        def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
            if len(dict(pairs)) < len(pairs):  # the later one would silently hide shapes
                raise ValueError("a key is given twice")
            return dict(pairs)

        try:
            text = decode(self._path.read_bytes(), self._label)[0]
            document = json.loads(text, object_pairs_hook=without_repeats)
        except json.JSONDecodeError as error:
            message = f"this snapshot is not valid JSON: {error.msg}"
            raise DataError(message, self._label, error.lineno, error.colno) from None
        except InputError as error:
            raise DataError(error.message, error.file, error.line, error.column) from None
        except (RecursionError, ValueError) as error:
            raise self._invalid(str(error)) from None
        if not isinstance(document, dict) or not isinstance(document.get("shapes"), dict):
            raise self._invalid('it must be an object such as {"version": 1, "shapes": {...}}')
        if self._field(document, "version", int, None) != VERSION:
            raise self._invalid(f"`version` must be {VERSION}, the one that this chaseterm reads")
        if unknown := sorted(document.keys() - _KEYS):
            raise self._invalid(f"it has the unknown key {json.dumps(unknown[0])}")
        return document

    def _field(self, document: dict[str, Any], key: str, kind: type, default: Any) -> Any:
        value = document.get(key)
        if value is not None and type(value) is not kind:
            words = {bool: "true or false", int: "a whole number", list: "a list"}
            raise self._invalid(f"`{key}` must be {words.get(kind, 'an object')}")
        return default if value is None else value

    def _strings(self, document: dict[str, Any], key: str) -> frozenset[str]:
        values = self._field(document, key, list, [])
        if not all(isinstance(value, str) for value in values):
            raise self._invalid(f"`{key}` must be a list of strings")
        return frozenset(values)

    def _shapes(self, document: dict[str, Any], key: str) -> dict[str, list[Shape]]:
        groups = {}
        for name, group in self._field(document, key, dict, {}).items():
            if not isinstance(group, list) or not all(
                isinstance(shape, list) and all(type(entry) in (int, str) for entry in shape)
                for shape in group
            ):
                raise self._invalid(
                    f'`{key}.{name}` must be a list of shapes, such as [[1, 1, "k"]]'
                )
            groups[name] = [renumber(shape) for shape in group]
        return groups

    def _counted(self, name: str, shapes: list[Shape], counts: object) -> dict[Shape, int | None]:
        if counts is None:
            return dict.fromkeys(shapes)
        if (
            not isinstance(counts, list)
            or len(counts) != len(shapes)
            or not all(count is None or (type(count) is int and count > 0) for count in counts)
        ):
            raise self._invalid(f"`counts.{name}` must have a positive number for each shape")
        return dict(zip(shapes, counts, strict=True))

    def _invalid(self, problem: str) -> DataError:
        return DataError(f"this is not a snapshot of shapes: {problem}", self._label)
