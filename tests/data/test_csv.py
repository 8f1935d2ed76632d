"""CSV as people save it: the clean file's answer, or a doubt that names its setting."""

import gzip
import random
import sys
import tarfile

import pytest

from chaseterm.data.files import csv_table
from chaseterm.data.options import DataOptions, TableMapping
from chaseterm.data.sources import open_source
from chaseterm.model.errors import DataError
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.model.rules import Atom, Predicate, Variable
from tests.data.engines import matched, shapes
from tests.support.environment import corpus

R = Predicate("R", 3)
CLEAN = "ann,ann,7\nzoë,007,7\n"


@pytest.fixture
def source_of(tmp_path):
    def write(content, name="R.csv", **options):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return open_source(str(tmp_path), DataOptions(**options))

    return write


SAVED_AS = {
    "clean": CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "declared delimiter": "sep=;\r\n" + CLEAN.replace(",", ";"),
    "header": "name,boss,grade\n" + CLEAN,
    "title": "Staff export\n\nname,boss,grade\n" + CLEAN,
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n  \n"),
    "quoted": '"ann",ann,"7"\n"zo,\n""ë",007,7',
    "spaces and quotes": 'ann, ann, 7\n"zo,ë", "0,7", 7\n',
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "gzipped": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_the_shapes_of_the_clean_file(source_of, content):
    assert shapes(source_of(content), "R", 3) == {(1, 1, 2), (1, 2, 3)}
    assert matched(source_of(content), "R", (1, 1, "7"), (1, 2, 2)) == {(1, 1, "7")}
    assert [table.predicate for table in source_of(content).tables(Job())] == [R]


@pytest.mark.parametrize(
    ("content", "pattern", "named", "yes", "no"),
    [
        ("id,boss,grade\n", (1, 2, 3), "data.header", {"header": False}, {"header": True}),
        ("x,y,z\n1,2,3\n", ("x", 1, 2), "data.header", {"header": False}, {"header": True}),
        ("All staff,,\nid,x,y\na,b,c\n", (1, 2, 2), "header` to 2", {"header": 0}, {"header": 2}),
        ("a,b,c\n,,\n", (1, 1, 1), "blank-rows", {"blank_rows": "keep"}, {"blank_rows": "skip"}),
        ("a, a, b\n", (1, 1, 2), "data.delimiter", {"delimiter": ", "}, {"delimiter": ","}),
        ('a, a, b\nc, d,"e,f"\n', (1, 1, 2), "delimiter", {"delimiter": ", "}, {"delimiter": ","}),
        ("a;a;1,2,3\n", (1, 1, 2), "data.delimiter", {"delimiter": ";"}, {"delimiter": ","}),
        (
            b"\xb3,a,b\n",
            ("ł", 1, 2),
            "data.encoding",
            {"encoding": "cp1250"},
            {"encoding": "cp1252"},
        ),
    ],
)
def test_a_guess_that_matters_is_a_doubt_and_its_setting_settles_it(
    source_of, content, pattern, named, yes, no
):
    constants = [entry for entry in pattern if isinstance(entry, str)]
    for found in (
        source_of(content).matching(R, [pattern], Job()),
        source_of(content).shapes(R, constants, Job()),
    ):
        assert pattern in found.doubtful and pattern not in found.counts
        assert named in found.doubt
    assert matched(source_of(content, **yes), "R", pattern) == {pattern}
    assert matched(source_of(content, **no), "R", pattern) == set()


def test_a_delimiter_at_the_end_of_each_line_is_a_column_only_if_one_is_needed(source_of):
    assert shapes(source_of("a,a,b,\n"), "R", 3) == {(1, 1, 2)}
    assert shapes(source_of("a,a,b,\n"), "R", 4) == {(1, 1, 2, 3)}


def test_a_single_row_is_data_and_the_guess_is_reported(source_of):
    found = source_of('"X1","X2","X7"\n').matching(R, [(1, 2, 3)], Job())
    assert set(found.counts) == {(1, 2, 3)} and "data.header" in found.doubt


def test_rows_and_joins_do_not_vouch_for_a_header(source_of):
    source_of("name\nbob\n", "S.csv")
    source = source_of("name,boss,grade\nann,bob,7\n")
    x, y, z = map(Variable, "xyz")
    assert source.rows(R, 10, Job()) is None
    assert "data.header" in source.resolve([R], Job())[R].doubt
    assert [source.holds([Atom("R", (x, y, z)), Atom("S", (v,))], Job()) for v in (x, y, z)] == [
        None,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\nc,d\n", "R.csv has 2 columns, but `R` has 3 arguments"),
        ("a;b;c;d\n", "R.csv has 4 columns, but `R` has 3 arguments"),
        ("a,b,c\n\nd,e\n", "R.csv:3:1: this row has 2 columns, but the first has 3"),
        ("a\nb,c,d\n", "R.csv:2:1: this row has 3 columns, but the first has 1"),
        ("a,b,c\n" * 5000 + "a,a,a,a\n", "R.csv:5001:1: this row has 4 columns"),
        ('a,b,"c\nd,d,d\n', "R.csv:2:1: this is not well-formed CSV"),
        ('a,b,c\nd,"e"f,g\n', "R.csv:2:1: this is not well-formed CSV"),
        (b"PK\3\4\0\0\x14", "binary file"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged gzip file"),
    ],
    ids=range(9),
)
def test_a_broken_file_is_an_error_with_its_place(source_of, content, message):
    with pytest.raises(DataError, match=message):
        shapes(source_of(content), "R", 3)


def test_a_late_byte_can_still_show_the_encoding(source_of):
    content = ("a,b,c\n" * 30_000 + "é,é,c\n").encode("cp1252")
    assert matched(source_of(content), "R", ("é", "é", 1)) == {("é", "é", 1)}
    assert source_of(content).rows(R, 40_000, Job())[-1] == ("é", "é", "c")


def test_a_question_stops_at_the_first_row_that_answers_it(source_of):
    assert matched(source_of("a,b,c\n" * 5000 + "broken\n"), "R", (1, 2, 3))


@pytest.mark.parametrize("name", ["r.csv", "public.R.csv", "R.xlsx", "old/R.csv", "R/1.csv"])
def test_a_near_match_is_never_an_empty_predicate(source_of, name):
    source_of("a\n", "other.csv")
    with pytest.raises(DataError, match=r"near match.*data\.predicates\.R\.table"):
        source_of(CLEAN, name).resolve([R], Job())
    assert not source_of(CLEAN, name, predicates={"R": TableMapping(empty=True)}).resolve(
        [R], Job()
    )


def test_a_table_that_another_predicate_owns_is_no_near_match(source_of):
    lower = Predicate("r", 3)
    source = source_of(CLEAN, "r.csv")
    assert list(source.resolve([R, lower], Job())) == [lower]
    with pytest.raises(DataError, match="near match"):
        source.resolve([R], Job())


def test_a_mapping_picks_a_file_and_its_columns(source_of):
    def mapped(*columns):
        mapping = {"P": TableMapping("staff.txt", columns)}
        return source_of("x,y,z\na,b,a\n", "staff.txt", predicates=mapping)

    assert shapes(mapped("z", "X"), "P", 2) == {(1, 1)}
    with pytest.raises(DataError, match=r"no column `w` \(it has x, y, z\)"):
        shapes(mapped("w"), "P", 1)


def test_only_a_changed_file_is_read_again(source_of, tmp_path):
    source_of("a,b,c\n", "S.csv")
    source, other = source_of("a,b,c\n"), Predicate("S", 3)
    before = source.shapes(other, (), Job())
    assert not matched(source, "R", (1, 1, 2)) and not shapes(source, "T", 1)
    assert not source.stale()
    (tmp_path / "R.csv").write_text("aa,aa,c\n")
    (tmp_path / "T.csv").write_text("1\n")
    assert source.stale()
    assert matched(source, "R", (1, 1, 2)) and shapes(source, "T", 1)
    assert source.shapes(other, (), Job()) is before
    assert not source.stale()
    (tmp_path / "R.csv").unlink()
    assert not matched(source, "R", (1, 1, 2))


@pytest.mark.parametrize("broken", [None, "a,b\n", "a,b,c\nd\n"])
def test_mending_what_could_not_be_read_is_noticed(source_of, tmp_path, broken):
    if broken:
        source_of(broken, "data/R.csv")
    source = open_source("data", base=tmp_path)
    with pytest.raises(DataError):
        source.resolve([R], Job())
    assert not source.stale()
    source_of(CLEAN, "data/R.csv")
    assert source.stale()
    assert R in source.resolve([R], Job()) and not source.stale()


def test_a_scan_reports_progress_and_can_be_cancelled(source_of):
    job = Job(on_progress=lambda message, fraction: fraction and job.cancel())
    with pytest.raises(Cancelled):
        source_of("a,b,c\n" * 20_000).shapes(R, (), job)


def test_an_archive_and_a_single_file_are_sources(source_of, tmp_path):
    source_of(CLEAN, "data/R.csv")
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
        archive.add(tmp_path / "data", "data")
    for name in ("all.tar.gz", "data/R.csv"):
        assert shapes(open_source(name, base=tmp_path), "R", 3) == {(1, 1, 2), (1, 2, 3)}
    (tmp_path / "cut.tgz").write_bytes((tmp_path / "all.tar.gz").read_bytes()[:-20])
    with pytest.raises(DataError, match="not a readable tar archive"):
        shapes(open_source("cut.tgz", base=tmp_path), "R", 3)
    with pytest.raises(DataError, match="did you mean its folder data"):
        shapes(open_source(str(tmp_path)), "Q", 3)


def test_without_duckdb_csv_works_and_parquet_says_what_to_install(source_of, monkeypatch):
    monkeypatch.setitem(sys.modules, "duckdb", None)
    assert shapes(source_of(CLEAN, method="scan"), "R", 3) == {(1, 1, 2), (1, 2, 3)}
    with pytest.raises(DataError, match="-m pip install duckdb"):
        shapes(source_of(b"PAR1", "S.parquet"), "S", 1)


def test_duckdb_and_python_read_any_file_alike(source_of, monkeypatch):
    rng, answers = random.Random(5), []
    by_duckdb = csv_table.CsvRelation._by_duckdb
    monkeypatch.setattr(
        csv_table.CsvRelation, "_by_duckdb", lambda *a: answers.append(by_duckdb(*a)) or answers[-1]
    )
    cells = ["a", "a", "b", "", '"a"', '""', " a", "a ", '"a,\nb"', 'a"b', "#", "\\N", "NULL"]

    def outcome(content, **options):
        try:
            found = source_of(content, "R[1].csv", **options).shapes(
                Predicate("R[1]", 3), ["a"], Job()
            )
        except DataError as error:
            return str(error)
        return found.counts, found.doubtful

    for _ in range(40):
        odd = rng.choice([[], [], [' "a"', '"a" ', "a,"]])
        lines = [",".join(rng.choices(cells + odd, k=3)) for _ in range(6)]
        lines[: rng.randrange(2)] = rng.choice([[], ["id,x,y"], ["The title", "id,x,y"], [""]])
        content = rng.choice(["", "\ufeff"]) + rng.choice(["\n", "\r\n"]).join(lines)
        nulls = rng.choice(["equal", "distinct"])
        expected = outcome(content, method="memory", nulls=nulls)
        assert outcome(content, method="scan", nulls=nulls) == expected, content
    assert sum(answer is not None for answer in answers) > 10


@pytest.mark.parametrize(
    ("parts", "total"), [(("LUBM", "data", "001"), 31), (("deep", "100", "data.tar.gz"), 1000)]
)
@pytest.mark.shared
def test_chasebench_data(parts, total):
    source = open_source(str(corpus("chasebench", *parts)))
    assert sum(len(shapes(source, *table.predicate)) for table in source.tables(Job())) == total
