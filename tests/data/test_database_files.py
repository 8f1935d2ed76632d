"""SQLite and DuckDB files that are read-only, locked, or open in the calling program."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import duckdb
import pytest

from chaseterm.data.options import DataOptions
from chaseterm.data.sources import open_source
from chaseterm.data.sql import duck
from chaseterm.model.errors import DataError
from tests.data.engines import shapes

FILL = "CREATE TABLE r (x TEXT, y TEXT); INSERT INTO r VALUES ('a', 'b');"
ADD = "INSERT INTO r VALUES ('c', 'c')"
BOTH = {(1, 2), (1, 1)}


@pytest.fixture
def folder(tmp_path):
    """Unlike `tmp_path`, other users can reach it."""
    with closing(sqlite3.connect(tmp_path / "first.db")) as connection:
        connection.executescript(FILL)
    shapes(open_source(str(tmp_path / "first.db")), "r", 2)  # they may not be able to import
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


@contextmanager
def read_only(folder):
    for path in folder.iterdir():
        path.chmod(path.stat().st_mode & 0o444)
    folder.chmod(0o555)
    if is_root := os.geteuid() == 0:  # whom no permission binds
        os.seteuid(65534)
    try:
        with pytest.raises(PermissionError):
            (folder / "probe").touch()
        yield
    finally:
        if is_root:
            os.seteuid(0)
        folder.chmod(0o700)


@contextmanager
def with_a_row_in_the_log(path):
    with closing(sqlite3.connect(path, isolation_level=None)) as writer:
        writer.executescript(f"{FILL} PRAGMA journal_mode = WAL; {ADD}")
        yield writer


@pytest.mark.posix
@pytest.mark.parametrize("beside", [(), ("-wal",), ("-wal", "-shm")])
def test_sqlite_in_wal_mode_in_a_read_only_folder(folder, tmp_path, beside):
    with with_a_row_in_the_log(tmp_path / "a.db"):
        for suffix in ("", *beside):
            shutil.copy(tmp_path / f"a.db{suffix}", folder)
    with read_only(folder), closing(open_source(str(folder / "a.db"))) as source:
        assert shapes(source, "r", 2) == (BOTH if beside else {(1, 2)})


@pytest.mark.posix
def test_a_log_that_appears_later_is_read_or_else_an_error(folder, tmp_path):
    with with_a_row_in_the_log(tmp_path / "a.db"), closing(open_source(f"{folder}/a.db")) as source:
        shutil.copy(tmp_path / "a.db", folder)
        with read_only(folder):
            assert shapes(source, "r", 2) == {(1, 2)}
        log = Path(shutil.copy(tmp_path / "a.db-wal", folder))
        with read_only(folder):
            assert shapes(source, "r", 2) == BOTH
        log.chmod(0)
        with read_only(folder), pytest.raises(DataError, match="or the log beside it, is denied"):
            shapes(open_source(f"{folder}/a.db"), "r", 2)


def test_a_locked_sqlite_file(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as writer:
        writer.executescript(f"{FILL} BEGIN EXCLUSIVE")
        with pytest.raises(DataError, match="has the file locked"):
            shapes(open_source(str(tmp_path / "a.db"), DataOptions(timeout=1)), "r", 2)


def is_locked(path):
    """As another process finds it."""
    program = "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'r+'), fcntl.LOCK_EX|fcntl.LOCK_NB)"
    done = subprocess.run([sys.executable, "-Sc", program, path], capture_output=True)
    return b"BlockingIOError" in done.stderr


@pytest.mark.posix
def test_the_calling_program_keeps_its_lock_on_a_sqlite_file(tmp_path):
    with with_a_row_in_the_log(tmp_path / "a.db"):
        with closing(open_source(str(tmp_path / "a.db"))) as source:
            assert shapes(source, "r", 2) == BOTH
        assert is_locked(tmp_path / "a.db")


@pytest.mark.posix
@pytest.mark.parametrize("how", ["connected", "configured", "attached"])
def test_a_duckdb_file_that_the_calling_program_has_open(tmp_path, monkeypatch, how):
    path, copies = str(tmp_path / "a.duckdb"), tmp_path / "copies"
    copies.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(copies))
    config = {"threads": 1} if how == "configured" else {}
    with duckdb.connect(":memory:" if how == "attached" else path, config=config) as own:
        own.execute(f"ATTACH '{path}'; USE a; {FILL}" if how == "attached" else FILL)
        with closing(open_source(path)) as source:
            own.execute(f"BEGIN; {ADD}")
            assert shapes(source, "r", 2) == {(1, 2)}
            own.execute("COMMIT")
            assert shapes(source, "r", 2) == BOTH
        assert is_locked(path) and not list(copies.iterdir())


@pytest.mark.parametrize("only_reads", [False, True])
def test_where_descriptors_cannot_be_listed_duckdb_shares_it(tmp_path, monkeypatch, only_reads):
    monkeypatch.setattr(duck, "descriptor_of", lambda path: None)  # as on Windows
    path = str(tmp_path / "a.duckdb")
    duckdb.connect(path).execute(FILL + ADD).close()
    with duckdb.connect(path, only_reads):
        assert shapes(open_source(path), "r", 2) == BOTH


def test_a_duckdb_file_that_another_program_has_open(tmp_path):
    path = str(tmp_path / "a.duckdb")
    program = "import duckdb, sys; own = duckdb.connect(sys.argv[1]); print(); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-uc", program, path], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(DataError, match="another program has the file locked"):
            shapes(open_source(path), "r", 2)
