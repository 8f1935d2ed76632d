"""What a source skips or guesses shows as a gap, and only where an answer rests on it."""

import json

import pytest

from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.sources import open_source
from chaseterm.model.gaps import GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Predicate
from tests.data.engines import matched
from tests.support.command import run, write

R = Predicate("R", 2)


def opened(folder, files, **options):
    return open_source(str(write(folder, files)), DataOptions(**options))


@pytest.mark.parametrize(
    ("name", "table", "is_near"),
    [
        ("employe", "employee", True),
        ("Emplyoee", "EMPLOYEE", True),
        ("wmployee", "employees", True),
        ("reportTo", "reports_to", True),
        ("emp", "emps", True),
        ("company", "companies", True),
        ("address", "addresses", True),
        ("Person", "people", True),
        ("staff", "tbl_staff", True),
        ("p1", "p2", False),
        ("staff1", "staff2", False),
        ("staff", "staff2", False),
        ("partA", "partB", False),
        ("cat", "car", False),
        ("source", "course", False),
        ("item", "order_item", False),
    ],
)
def test_a_table_of_nearly_the_right_name(tmp_path, name, table, is_near):
    predicate, files = Predicate(name, 1), {f"{table}.csv": "7\n"}
    source = opened(tmp_path, files)
    source.resolve([predicate], Job())
    found = source.matching(predicate, [(1,)], Job())
    assert not found.counts and bool(found.doubtful) == is_near
    assert all(part in found.doubt for part in (name, table, ".empty")) == is_near

    source.resolve([predicate, Predicate(table, 1)], Job())
    assert not matched(source, name, (1,))
    assert not matched(
        opened(tmp_path, {}, predicates={name: TableMapping(empty=True)}), name, (1,)
    )


@pytest.mark.parametrize("method", ["memory", "scan"])
@pytest.mark.parametrize(
    ("content", "pattern"),
    [
        ("Ann Lee\nBob,7\n", ("Ann Lee", 1)),
        ("Ann Lee\nBob,7\n", (1, "")),
        ("Staff list\n\n# Ann\nid,boss\nBob,7\n", ("# Ann", 1)),
    ],
)
def test_a_title_may_be_a_short_row(tmp_path, method, content, pattern):
    source = opened(tmp_path, {"R.csv": content}, method=method)
    assert matched(source, "R", (1, 2), (1, 1)) == {(1, 2)} and not source.gaps(R)
    assert source.shapes(R, (), Job()).counts == {(1, 2): 1}
    assert source.matching(R, [pattern], Job()).doubtful == {pattern}
    ((kind, reason, *_),) = source.gaps(R)
    assert kind == GapKind.DOUBTFUL_ROWS and "data.header" in reason
    assert source.rows(R, 9, Job()) is None
    above = len(content.replace("\n\n", "\n").splitlines()) - 1
    assert not matched(opened(tmp_path, {}, header=above), "R", pattern)


def test_a_short_row_of_delimiters_is_a_blank_row(tmp_path):
    found = opened(tmp_path, {"T.csv": "1,2,3\n,\n"}).shapes(Predicate("T", 3), (), Job())
    assert found.doubtful == {(1, 1, 1)} and "blank-rows" in found.doubt


def test_listed_rows_rest_on_a_guessed_encoding(tmp_path):
    source = opened(tmp_path, {"R.csv": b"\xb3,7\n"})
    assert matched(source, "R", (1, 2)) and not source.gaps(R)
    assert source.rows(R, 9, Job()) and "data.encoding" in source.gaps(R)[0].reason


@pytest.mark.posix
def test_a_partition_may_be_a_link_or_start_with_an_underscore(tmp_path):
    duckdb = pytest.importorskip("duckdb")
    write(tmp_path, {"R.parquet/_SUCCESS": "", ".elsewhere/.crc": ""})
    (tmp_path / "R.parquet/_day=7").symlink_to(tmp_path / ".elsewhere")
    (tmp_path / ".elsewhere/loop").symlink_to(tmp_path / "R.parquet")
    duckdb.sql("SELECT '7' AS a").write_parquet(str(tmp_path / "R.parquet/_day=7/0.parquet"))
    assert matched(open_source(str(tmp_path)), "R", (1, 1))


def test_a_snapshot_keeps_a_guess(tmp_path):
    taken = run("shapes", "R.csv", "--format", "json", cwd=write(tmp_path, {"R.csv": "x,y\n"}))
    write(tmp_path, {"s.json": taken.out})
    found = open_source(str(tmp_path / "s.json")).matching(R, [(1, 2)], Job())
    assert found.counts and [gap.kind for gap in found.gaps] == [GapKind.GUESSED_ROWS]


def test_an_unread_table_of_a_snapshot_may_hold_any_constants(tmp_path):
    snapshot = {"version": 1, "shapes": {}, "doubtful": {"R": [[1, 1]]}}
    source = open_source(str(write(tmp_path, {"s.json": json.dumps(snapshot)}) / "s.json"))
    assert source.matching(R, [("k", "m")], Job()).doubtful == {("k", "m")}
