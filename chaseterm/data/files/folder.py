"""Files as tables: each is named after its file."""

from __future__ import annotations

import os
import re
import zlib
from collections.abc import Collection, Hashable, Sequence
from pathlib import Path, PurePosixPath

from chaseterm.data.catalogue import mapping_key, word_of
from chaseterm.data.files.csv_table import CsvRelation
from chaseterm.data.files.data_file import DataFile, is_bookkeeping, walk
from chaseterm.data.files.fact_files import names_of_facts
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.store import Entry, Relation, Store, UnknownRelation, file_stamp
from chaseterm.data.together import Together
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate

_TABLE = re.compile(r"(?is)(.+)\.(csv|tsv|parquet)(\.gz)?")
# Not read unless a mapping names them, but a predicate with such a file is not called empty.
_OTHER_DATA = re.compile(
    r"(?is)(.+?)(?:\.(?:[cdpt]sv|parquet|txt|dat|data|tab|tbl|facts|xls[xmb]?|ods|(?:nd)?jsonl?|xml"
    r"|orc|avro|arrow|feather|nt|nq|ttl|gz|zip|db|sqlite3?|duckdb)(?:\..*)?)"
)
# Each folder that is listed is also watched, so below this depth only so many are.
_SHALLOW, _MOST_FOLDERS = 2, 1_000
_MOST_UNPACKED_BYTES = 1 << 30


class FileStore(Store):
    stamps_listing = True

    def __init__(
        self,
        path: Path,
        label: str,
        kind: str,
        options: DataOptions,
        rule_files: Collection[Path] = (),
    ) -> None:
        self._path, self._label, self._kind, self._options = path, label, kind, options
        self._files: dict[Entry, DataFile] = {}
        self._watched, self._rule_files = [path], rule_files
        self._unlisted = ""  # a folder or file that was not looked into
        self._facts: dict[str, tuple[str, str]] = {}  # by its word, a name and a file that has it
        self._below: dict[str, tuple[str, str]] = {}  # the same for tables in subfolders

    def entries(self, job: Job) -> Sequence[Entry]:
        if self._kind == "archive":
            files = self._members(job)
        elif self._kind == "folder" and not _is_parquet_table(self._path):
            self._watched, self._unlisted = [self._path], ""
            paths = walk(self._path, self._enters, job)
            files = [DataFile(path.relative_to(self._path).as_posix(), path) for path in paths]
        else:
            files = [DataFile(self._path.name, self._path)]
        self._files = {entry: file for file in files if (entry := _entry(file))}
        if files and not any(entry.in_scope for entry in self._files):
            below = next((e.schema for e in self._files if e.schema), None)
            if not any(mapping.table for mapping in self._options.predicates.values()):
                hint = f"; did you mean its folder {below}?" if below else ""
                raise DataError(f"{self._label} has no CSV, TSV or Parquet files{hint}")
        self._note_other_rows(files, job)
        return list(self._files)

    def _note_other_rows(self, files: Sequence[DataFile], job: Job) -> None:
        self._facts, self._below = {}, {}
        mapped = {mapping.table for mapping in self._options.predicates.values()}
        read = set(map(os.path.realpath, self._rule_files))
        for file in files:
            folder, _, name = file.label.rpartition("/")
            if table := _TABLE.fullmatch(name):
                if folder and file.label not in mapped:
                    for own in (table[1], *folder.split("/")):
                        self._below.setdefault(word_of(own), (own, file.label))
            elif os.path.isfile(file.path) and os.path.realpath(file.path) not in read:
                self._note_facts(file, job)

    def _note_facts(self, file: DataFile, job: Job) -> None:
        try:
            names = names_of_facts(file, job)
            if not names and file.size:  # an empty one may be about to get some
                return
            self._facts |= {word_of(name): (name, file.label) for name in names}
        except (DataError, OSError):
            self._unlisted = self._unlisted or file.label
        self._watched.append(file.path)

    def open(self, entry: Entry, arity: int | None, mapping: TableMapping, job: Job) -> Relation:
        file = self._files[entry]
        table = self._open_file(file, arity, mapping, job)
        doubt = "" if mapping.table else self._other_rows(entry.name)
        if not doubt:
            return table
        others = UnknownRelation(table.label, table.width if arity is None else arity, doubt)
        return Together([table, others], arity, [file.path])

    def unlisted(self, predicate: Predicate, job: Job) -> Relation | None:
        name, arity = predicate
        doubt = self._other_rows(name)
        if self._unlisted and not doubt:
            doubt = (
                f"{self._unlisted} in {self._label} is too deep or unreadable, so `{name}` may "
                f"have rows there (move it, or set `{mapping_key(name)}.empty = true`)"
            )
        return UnknownRelation(name, arity, doubt) if doubt else None

    def unread_names(self) -> Collection[str]:
        return {name for name, _ in (*self._facts.values(), *self._below.values())}

    def _other_rows(self, name: str) -> str:
        """Why a predicate may have rows besides those of its table."""
        word = word_of(name)
        if word in self._facts:
            return (
                f"{self._facts[word][1]} in {self._label} may hold facts of `{name}`, and only "
                "tables are read from a folder (name it with the rule files, or move it)"
            )
        if word in self._below:
            return (
                f"{self._below[word][1]} in {self._label} may hold rows of `{name}`, and "
                f"subfolders are not read (move it, or choose with `{mapping_key(name)}.table`)"
            )
        return ""

    def _open_file(
        self, file: DataFile, arity: int | None, mapping: TableMapping, job: Job
    ) -> Relation:
        if os.path.isdir(file.path) or re.search(r"(?i)\.parquet(\.gz)?$", file.label):
            from chaseterm.data.files.parquet import ParquetRelation

            return ParquetRelation(file, mapping.columns, self._options, job)
        if not os.path.isfile(file.path):
            raise DataError(f"cannot read {file.label}: it is missing, or not a regular file")
        relation = CsvRelation(file, arity, mapping.columns, self._options)
        if arity == 0 and relation.width is None:
            with file.open() as (stream, _):
                if stream.read(1):
                    doubt = f"a blank line of {file.label} may be a row (empty the file if not)"
                    return UnknownRelation(file.label, 0, doubt, file.path)
        return relation

    def stamp(self) -> Hashable:
        return tuple(map(file_stamp, self._watched))

    def files(self) -> Sequence[Path]:
        return [file.path for file in self._files.values() if file.content is None]

    def _enters(self, folder: Path) -> bool:
        below = folder.relative_to(self._path)
        has_room = len(below.parts) <= _SHALLOW or len(self._watched) < _MOST_FOLDERS
        if has_room:
            self._watched.append(folder)
        if not (has_room and os.access(folder, os.R_OK)):
            self._unlisted = self._unlisted or below.as_posix()
            return False
        return not _holds_parts(folder)

    def _members(self, job: Job) -> list[DataFile]:
        import tarfile

        contents: dict[PurePosixPath, bytes] = {}
        room = _MOST_UNPACKED_BYTES
        try:
            with tarfile.open(self._path) as archive:
                # Sizes first, so that a refusal takes no memory.
                streams = {}
                for member in archive:
                    job.check()
                    name = PurePosixPath(member.name)
                    stream = None if name.name.startswith(".") else archive.extractfile(member)
                    if stream is None:
                        continue
                    streams[name] = stream
                    room -= stream.seek(0, os.SEEK_END)  # a link has that of its target
                    if room < 0:
                        raise DataError(
                            f"{self._label} holds more than {_MOST_UNPACKED_BYTES:,} bytes; "
                            "unpack it, and give the folder"
                        )
                for name, stream in streams.items():
                    job.check()
                    stream.seek(0)
                    contents[name] = stream.read()
                while archive.fileobj.read(1 << 20):  # only its end shows that it is whole
                    job.check()
        except (tarfile.TarError, EOFError, KeyError, RecursionError, zlib.error) as error:
            cause = str(error).partition("\n")[0].rstrip(":")
            raise DataError(f"{self._label} is not a readable tar archive: {cause}") from None
        folders = [name.parent.parts for name in contents if _TABLE.fullmatch(name.name)]
        top = tuple(os.path.commonprefix(folders))  # noqa: RUF071 (these are tuples of names)
        return [
            DataFile("/".join(parts), self._path, content)
            for name, content in contents.items()
            if (parts := name.parts[len(top) :] if name.parts[: len(top)] == top else name.parts)
        ]


def _is_parquet_table(folder: Path) -> bool:
    return folder.suffix.lower() == ".parquet" and _holds_parts(folder)


def _holds_parts(folder: Path) -> bool:
    """Whether it is one table in pieces, as Spark and DuckDB write them."""
    try:
        names = [name for name in os.listdir(folder) if not is_bookkeeping(name)]
    except OSError:
        return False
    piece = re.compile(r"(?s)[^=]+=.*|(?:part|data)?[-_.]?\d.*\.parquet")
    if folder.suffix.lower() == ".parquet":
        piece = re.compile(r"(?s)[^=]+=.*|.*\.parquet")
    return bool(names) and all(map(piece.fullmatch, names))


def _entry(file: DataFile) -> Entry | None:
    folder, _, name = file.label.rpartition("/")
    table = _TABLE.fullmatch(name)
    if file.content is None and os.path.isdir(file.path):
        readable = _holds_parts(file.path)
        return Entry(
            table[1] if table else name, file.label, folder or None, readable and not folder
        )
    named = table or _OTHER_DATA.fullmatch(name) or re.fullmatch(r"([^.]+)", name)
    return (
        Entry(named[1], file.label, folder or None, bool(table) and not folder) if named else None
    )
