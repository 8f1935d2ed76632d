"""Writes a case as a user's folder: the rules, their data, and a chaseterm.toml."""

import csv
import random
import sqlite3
from collections import defaultdict
from contextlib import closing

from tests.soundness.dialects import DIALECTS, print_fact, print_rule
from tests.soundness.logic import SQL_NULL, terms_of
from tests.support.command import run, write

_RESPELT = {"7": "007", "1.5": "1.50"}


def write_project(case, folder):
    """Gives the rule file's path."""
    rng, tables = random.Random(case.seed), defaultdict(list)
    for name, row in case.rows:
        tables[name].append(row)
    lines = [print_rule(rule, case.dialect, rng) for rule in case.rules]
    lines += [print_fact(fact, case.dialect, rng) for fact in case.facts]
    path = folder / f"rules.{DIALECTS[case.dialect].suffix}"
    # The space runs out before the time, so that no verdict depends on the clock.
    settings = {"files": f'["{path.name}"]', "budget": 30, "limits.chase-atoms": 80}
    settings |= {"chase": f'"{case.chase}"', "assume": f'"{case.assume}"'}
    if rng.random() < 0.5:
        settings["dialect"] = f'"{case.dialect}"'
    if rng.random() < 0.2:  # which leaves linear rules to the other methods
        settings["limits.shapes"] = rng.randint(1, 8)
    (folder / "data").mkdir(parents=True)
    if case.source == "import":
        lines[:0] = _imports(case, tables, folder, rng)
    elif case.source != "inline":
        source = _SOURCES[case.source](case, tables, folder, rng)
        settings["data.source"] = f'"{source}"'
        if case.nulls:
            settings["data.nulls"] = f'"{case.nulls}"'
        if rng.random() < 0.8:
            settings["data.header"] = "false"
    toml = "".join(f"{key} = {value}\n" for key, value in settings.items())
    write(folder, {path.name: "".join(f"{line}\n" for line in lines), "chaseterm.toml": toml})
    if case.source == "snapshot":
        taken = run("shapes", source, "--rules", path.name, "--format", "json", cwd=folder)
        assert taken.code == 0, taken.err
        write(folder, {"s.json": taken.out, "chaseterm.toml": toml.replace(source, "s.json")})
    return path


def _write_csv(path, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def _cell(value, rng):
    return _RESPELT[value.text] if value.kind == "number" and rng.random() < 0.5 else value.text


def _facts(case, _, folder, rng):
    dialect = "dlgp" if case.dialect == "vlog" else case.dialect
    name = f"data/facts.{DIALECTS[dialect].suffix}"
    write(folder, {name: "".join(f"{print_fact(row, dialect, rng)}\n" for row in case.rows)})
    return name


def _csv_files(_, tables, folder, rng):
    for name, rows in tables.items():
        _write_csv(folder / "data" / f"{name}.csv", ([_cell(v, rng) for v in row] for row in rows))
    return "data"


def _sqlite(case, tables, folder, rng):
    cells = {value: value.text for value in terms_of(case.rows)} | {SQL_NULL: None}
    for value in terms_of(case.rows):
        if value.kind in ("number", "text") and value.text in _RESPELT:
            is_real = value.text != "7" or (case.dialect == "vadalog" and rng.random() < 0.5)
            cells[value] = float(value.text) if is_real else int(value.text)
    with closing(sqlite3.connect(folder / "data" / "rows.db")) as database, database:
        database.execute("PRAGMA synchronous = OFF")
        for name, rows in tables.items():
            columns = [f"c{n}" for n in range(len(rows[0]))]
            database.execute(f"CREATE TABLE {name} ({', '.join(columns)})")
            insert = f"INSERT INTO {name} VALUES ({', '.join('?' * len(columns))})"
            database.executemany(insert, ([cells[value] for value in row] for row in rows))
    return "data/rows.db"


_SOURCES = {"facts": _facts, "csv": _csv_files, "sqlite": _sqlite, "snapshot": _sqlite}


def _imports(case, tables, folder, rng):
    """Gives the lines that declare them in the rule file."""
    if case.dialect == "nemo":
        return [_nemo_import(name, rows, folder, rng) for name, rows in tables.items()]
    _csv_files(case, tables, folder, rng)
    if case.dialect == "rulewerk":
        arities = case.arities
        return [f'@source {t}[{arities[t]}] : load-csv("data/{t}.csv") .' for t in tables]
    if case.dialect == "vadalog":
        return [f'@input("{t}"). @bind("{t}", "csv", "data", "{t}.csv").' for t in tables]
    keys = "EDB{0}_predname={1}\nEDB{0}_type=INMEMORY\nEDB{0}_param0=data\nEDB{0}_param1={1}\n"
    write(folder, {"edb.conf": "".join(keys.format(n, t) for n, t in enumerate(tables))})
    return []


def _nemo_import(name, rows, folder, rng):
    """In a column of the format `any`, a cell is read as a term, so a string has quotes."""

    def format_of(column):
        if all(value.kind == "string" for value in column):
            return "string"
        return "int" if set(column) == {("number", "7")} else "any"

    def cell(value, form):
        return f'"{value.text}"' if (value.kind, form) == ("string", "any") else _cell(value, rng)

    formats = [format_of(column) for column in zip(*rows, strict=True)]
    _write_csv(folder / "data" / f"{name}.csv", (map(cell, row, formats) for row in rows))
    stated = "" if set(formats) == {"any"} else f", format = ({', '.join(formats)})"
    return f'@import {name} :- csv {{ resource = "data/{name}.csv"{stated} }} .'
