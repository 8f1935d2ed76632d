"""Times finding all shapes of one table, as a multiple of that engine's `count(column)`."""

import json
import sys
import tempfile
from contextlib import closing
from functools import partial
from pathlib import Path

from tests.benchmarks.measure import CHASETERM, expect, run_process, timed
from tests.benchmarks.reference import numbered
from tests.benchmarks.tables import JUDGED, Figure, Marks, Table
from tests.support.databases import Postgres

_COUNTED = "PostgreSQL, counts kept by triggers"
_MARKS, _COUNTED_MARKS = Marks(None, 5, 3), Marks(None, 0.05, 0.01)
# Mostly distinct values; each later column repeats an earlier one in some rows.
_VALUES = [
    "i",
    "CASE WHEN i % 7 = 0 THEN i ELSE i + 1 END",
    "CASE WHEN i % 11 = 0 THEN i + 1 ELSE i + 2 END",
    "CASE WHEN i % 13 = 0 THEN i ELSE i + 3 END",
    "CASE WHEN i % 17 = 0 THEN i + 3 ELSE i + 4 END",
]
_PERIOD = 7 * 11 * 13 * 17
# No command times this without its start-up, so each commit is asked through its own benchmarks.
# The first try also loads the drivers.
_PROBE = """
import json, sys
from chaseterm.model.rules import Predicate
from tests.benchmarks.paper_data import find_shapes
tries = [find_shapes(sys.argv[1], [Predicate("r", 5)]) for _ in range(2)]
print(json.dumps([min(seconds for seconds, _ in tries), [shape for _, shape in tries[0][1]]]))
"""


def _rows_query(count, kind):
    columns = ", ".join(f"CAST({value} AS {kind}) AS c{i}" for i, value in enumerate(_VALUES))
    return f"SELECT {columns} FROM generate_series(1, {count}) AS numbers(i)"


def _measure(wanted, what, count, spec, settings):
    """The two sides take turns, so that a busy spell of the machine slows both."""
    units, times = [], []
    for _ in range(settings.repeats):
        units.append(timed(count)[0])
        finished = run_process([sys.executable, "-c", _PROBE, spec], settings.tree)
        expect(finished.code, 0, f"exit code on {what}{finished.errors}")
        seconds, found = json.loads(finished.output)
        expect(set(map(tuple, found)), wanted, f"the shapes in {what}")
        times.append(seconds)
    label = f"{settings.rows:,} rows, {what}"
    return [Figure(label, min(times), min(times) / min(units), "counts")]


def _postgresql(server, settings, kind):
    name = server.create_database()
    server.execute(name, f"CREATE TABLE r AS {_rows_query(settings.rows, kind)}")
    server.execute(name, "VACUUM ANALYZE r")
    url = server.url(name)
    with closing(server.connect(name)) as connection:

        def count():
            connection.execute("SELECT count(c4) FROM r").fetchall()

        count()
        yield f"PostgreSQL, {kind}", count, url
        if kind == "integer":
            script = run_process([*CHASETERM, "shapes", url, "--emit-sql"], settings.tree)
            expect(script.code, 0, f"exit code of --emit-sql{script.errors}")
            connection.execute(script.output)
            yield _COUNTED, count, url
    server.execute(None, f"DROP DATABASE {name} WITH (FORCE)")


def _delimited(duck, settings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "r.csv")
        duck.execute(f"COPY ({_rows_query(settings.rows, 'integer')}) TO '{path}' (HEADER false)")
        source = f"read_csv('{path}', header = false, all_varchar = true)"
        yield "CSV", lambda: duck.execute(f"SELECT count(column4) FROM {source}").fetchall(), folder


def subjects(settings):
    """Each lasts until the next is asked for."""
    import duckdb

    Postgres().find_programs()
    with duckdb.connect() as duck:
        duck.execute("SET enable_progress_bar = false")
        sample = duck.execute(_rows_query(min(settings.rows, _PERIOD), "integer")).fetchall()
        wanted = set(map(numbered, sample))
        with Postgres() as server:
            for kind in ("integer", "text"):
                for table in _postgresql(server, settings, kind):
                    yield partial(_measure, wanted, *table)
        for table in _delimited(duck, settings):
            yield partial(_measure, wanted, *table)


def table_shapes(settings):
    figures = [figure for subject in subjects(settings) for figure in subject(settings)]
    rows = [
        (f.what, f.seconds, *(_COUNTED_MARKS if _COUNTED in f.what else _MARKS).judge(f.ratio))
        for f in figures
    ]
    return [Table(("table", "seconds", "counts", *JUDGED), rows, figures)]
