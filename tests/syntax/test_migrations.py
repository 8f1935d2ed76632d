"""SQL in several files: their order, what later ones change, and placeholders."""

import re

import pytest

from tests.support.command import run, write
from tests.support.lsp import Client, at
from tests.support.reading import read_rules

TABLE = "CREATE TABLE node (id int PRIMARY KEY, up int);\n"
ADD = "ALTER TABLE node ADD CONSTRAINT link FOREIGN KEY (up) REFERENCES node (id);\n"
DROP = "ALTER TABLE node DROP CONSTRAINT link;\n"
UNNAMED = "CREATE TABLE node (id int PRIMARY KEY, up int, FOREIGN KEY (up) REFERENCES node (id));\n"
PLACEHOLDERS = """@app, @extschema@, ${schema}, ${flyway:defaultSchema}, "${schema}", :"schema"
    :schema, {{schema}}, {{ schema }}, {{ var('schema') }}, $(schema), [$(schema)], %schema%
    %(schema)s, {schema}, <schema>, &&schema., #{schema}, $schema, app_${stage}, `{{db}}`
    <%= schema %>, #schema#, @@schema@@, [[schema]], %I, <schema-name>, ${ schema }, %{schema}"""
ENDS, ENDLESS = "terminates", "does-not-terminate"


def check(folder, files, *paths):
    write(folder, files)
    return run("check", *(paths or sorted(files)), "--format", "json", cwd=folder).json


def places(report):
    return [(found["file"], found["line"]) for found in report["diagnostics"]]


@pytest.mark.parametrize(
    "names",
    [
        "V1_1__a.sql V2__b.sql V10__c.sql",
        "V1__a.sql V1.9__b.sql V1.10__c.sql",
        "z/V1__a.sql y/V2__b.sql R__c.sql",
        "V1__a.sql R__b.sql R__c.sql",
        "9_a.sql 10_2fa.sql 11_scale_down.sql",
        "20231231235959_z.up.sql 20240101000000_y.up.sql 20240102000000_x.up.sql",
        "20240101_z/migration.sql 20240102_y/migration.sql 20240103_x/migration.sql",
        "20230505101010_z/up.sql 2024-01-02-090000_y/up.sql 2024-01-02-100000_x/up.sql",
        "1_tables/2_z.sql 2_keys/1_y.sql 2_keys/2_x.sql",
        "patch-8.sql patch-9.sql patch-10.sql",
    ],
)
def test_files_run_in_the_order_of_their_names(tmp_path, names):
    first, second, third = names.split()
    assert check(tmp_path, {first: TABLE, second: ADD, third: DROP})["verdict"] == ENDS
    report = check(tmp_path, {first: TABLE + ADD, second: DROP, third: "\n" + ADD}, ".")
    assert (report["verdict"], report["blamed"]) == (ENDLESS, [{"file": third, "line": 2}])


@pytest.mark.parametrize(
    "names",
    [
        "V2__link.sql U2__unlink.sql",
        "2_link.up.sql 2_link.down.sql",
        "2_link-up.sql 2_link-down.sql",
        "2_link.sql 2_link.rollback.sql",
        "2.do.link.sql 2.undo.link.sql",
        "2_link/up.sql 2_link/down.sql",
        "deploy/link.sql revert/link.sql",
        "up/V2__link.sql down/V2__link.sql",
        "B2__all.sql V2__unlink.sql",
    ],
)
def test_files_that_an_empty_database_does_not_get(tmp_path, names):
    run_, skipped = names.split()
    report = check(tmp_path, {run_: TABLE + ADD, skipped: "DROP TABLE node;"})
    assert (report["verdict"], places(report)) == (ENDLESS, [(run_, 2)])


@pytest.mark.parametrize(
    "layout",
    [
        "-- +goose Up\n{}-- +goose Down\n{}",
        "--  +goose down\r\n{1}--  +goose up\r\n{0}",
        "-- migrate:up transaction:false\n{}-- migrate:down\n{}",
        "-- Up Migration\n{}-- Down Migration\n{}",
        "-- Up\n{}-- Down\n{}",
        "-- !Ups\n{}-- !Downs\n{}",
        "{}-- //@UNDO\n{}",
        "{}---- create above / drop below ----\n{}",
    ],
)
def test_the_part_of_a_file_that_undoes_it(tmp_path, layout):
    files = {"1.sql": layout.format(TABLE, "DROP TABLE node;\n"), "2.sql": layout.format(ADD, DROP)}
    assert check(tmp_path, files)["verdict"] == ENDLESS


def test_files_in_no_order_may_add_to_each_other(tmp_path):
    files = {
        "a_keys.sql": "-- keys\nALTER TABLE node DROP CONSTRAINT IF EXISTS link;\n" + ADD,
        "b_columns.sql": "ALTER TABLE node ADD up int;",
        "c_tables.sql": "DROP TABLE IF EXISTS node; CREATE TABLE node (id int PRIMARY KEY);",
    }
    report = check(tmp_path, files)
    assert (report["verdict"], places(report)) == (ENDLESS, [("a_keys.sql", 3)])


@pytest.mark.parametrize(
    "files",
    [
        {"dump.sql": TABLE + ADD, "m/1.sql": TABLE + ADD, "m/2.sql": DROP},
        {"a/migration/V2__x.sql": TABLE + ADD, "b/migration/V3__x.sql": TABLE},
        {"a/V1__x.sql": TABLE + ADD, "b/V1__x.sql": TABLE, "b/V2__x.sql": "DROP TABLE node;"},
    ],
)
def test_each_database_keeps_its_own_table(tmp_path, files):
    report = check(tmp_path, files)
    assert (report["verdict"], places(report)) == (ENDLESS, [(next(iter(files)), 2)])


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        (UNNAMED, "ALTER TABLE node DROP FOREIGN KEY node_ibfk_1;", ENDS),
        (UNNAMED, "ALTER TABLE node DROP CONSTRAINT node_up_check;", ENDLESS),
        (TABLE + ADD, "ALTER TABLE node DROP CONSTRAINT other, link", ENDS),
        (TABLE + ADD, ADD.replace(";", ", DROP CONSTRAINT link;"), ENDLESS),
        (TABLE + ADD, "ALTER TABLE node RENAME CONSTRAINT link TO l; " + DROP, ENDLESS),
        (TABLE + ADD, f"DO $$ BEGIN IF EXISTS (SELECT 1) THEN {DROP} END IF; END $$;", ENDS),
        (TABLE + ADD, f"SET search_path TO old; {TABLE} DROP TABLE node;", ENDLESS),
        (TABLE + ADD, "ALTER TABLE node SET SCHEMA old; DROP SCHEMA old CASCADE;", ENDS),
        (
            "CREATE TABLE t (a int) PARTITION BY LIST (a); CREATE TABLE p PARTITION OF t DEFAULT;",
            "ALTER TABLE t ADD b int; ALTER TABLE t ADD FOREIGN KEY (b) REFERENCES p (a);",
            ENDLESS,
        ),
    ],
)
def test_what_a_later_file_changes(tmp_path, first, second, verdict):
    assert check(tmp_path, {"1.sql": first, "2.sql": second})["verdict"] == verdict


@pytest.mark.parametrize("schema", re.split(r"\s*[,\n]\s*", PLACEHOLDERS))
def test_a_placeholder_for_the_schema(schema):
    table, add, drop = (text.replace("node", f"{schema}.node") for text in (TABLE, ADD, DROP))
    assert read_rules(table + add, "sql") == read_rules(TABLE + ADD, "sql") != []
    assert read_rules(table + add + drop, "sql") == []


@pytest.mark.parametrize(
    ("files", "says"),
    [
        ({"tables.sql": TABLE + ADD, "drop.sql": "DROP TABLE IF EXISTS node;"}, "which runs first"),
        ({"V1__a.sql": TABLE, "V2__b.sql": ADD, "V2.0__c.sql": DROP}, "which runs first"),
        ({"a/1.sql": TABLE + ADD, "b/2.sql": DROP}, "which runs first"),
        ({"01-02-2024.sql": TABLE + ADD, "02-01-2024.sql": DROP}, "which runs first"),
        ({"V1__a.sql": TABLE + ADD, "rollback/V2__b.sql": DROP}, "which runs first"),
        ({"1.sql": TABLE + ADD, "2.sql": f"IF @old = 1 {DROP}"}, "depends on a condition"),
        ({"1.sql": TABLE + ADD, "2.sql": f"\\if :old\n{DROP}\\endif"}, "all the branches"),
        ({"1.up.sql": TABLE + ADD, "2.down.sql": DROP}, "which runs first"),
        ({"2.sql": TABLE, "1.sql": ADD}, "has created `node` by now"),
        ({"a.sql": TABLE, "b.sql": TABLE, "c.sql": ADD}, "several tables"),
        ({"1.sql": UNNAMED, "2.sql": DROP}, "may be a foreign key"),
        ({"1.sql": TABLE + ADD, "2.sql": "DROP TABLE IF EXISTS old.node;"}, "may or may not"),
        ({"1.sql": TABLE + ADD, "2.sql": f"BEGIN; {DROP} ROLLBACK;"}, "takes back"),
        ({"1.sql": TABLE + ADD, "2.sql": f"DO $$ BEGIN IF x THEN {DROP} END IF; END $$"}, "condit"),
        ({"1.sql": TABLE + ADD, "2.sql": f"EXECUTE '{DROP}';"}, "in a string"),
        ({"1.sql": TABLE, "2.sql": f"{ADD}-- rollback\n{DROP}"}, "may undo"),
        ({"1.sql": TABLE + ADD, "2.sql": f"{{% if x %}}\n{DROP}{{% endif %}}"}, "template"),
        ({"1.sql": TABLE + ADD, "2.sql": f"SELECT 1; {{% if x %}} {DROP}"}, "template"),
        ({"1.sql": TABLE, "2.sql": "${keys};"}, "stands for"),
        ({"1.sql": TABLE, "2.sql": "ALTER TABLE node ADD ${key};"}, "may stand for"),
        ({"1.sql": TABLE, "2.sql": "ALTER TABLE node ADD x int {{ key }};"}, "may stand for"),
        ({"1.sql": TABLE + ADD, "2.sql": "DROP TABLE ${old};"}, "any table"),
        (
            {"1.sql": TABLE.replace("node", "@a.node"), "2.sql": ADD.replace("node", "@b.node")},
            "depends on a placeholder",
        ),
    ],
)
def test_what_cannot_be_ordered_or_resolved_is_a_gap(tmp_path, files, says):
    report = check(tmp_path, files)
    assert report["verdict"] == "unknown"
    (file,) = {found["file"] for found in report["diagnostics"] if says in found["message"]}
    assert file == list(files)[-1]


def test_placeholders_for_values_and_parts_of_names_are_no_gap(tmp_path):
    files = {
        "1.sql": "CREATE TABLE ${app}_a (x varchar(${n}) DEFAULT ${x}) TABLESPACE ${t};",
        "2.sql": "ALTER TABLE ${app}_a ADD y int[] DEFAULT '{{1}}'; GRANT ALL ON a TO ${user};",
    }
    report = check(tmp_path, files)
    assert (report["verdict"], report["diagnostics"]) == (ENDS, [])


def test_an_error_is_shown_in_the_file_that_has_it(tmp_path):
    report = check(tmp_path, {"1.sql": TABLE, "2.sql": "\n" + ADD.replace("(id)", "(di)")})
    assert places(report) == [("2.sql", 2)]
    assert report["diagnostics"][0]["message"] == "`node` has no column `di`"


def test_a_migration_that_is_a_program_is_a_gap(tmp_path):
    report = check(tmp_path, {"m/V1__a.sql": TABLE, "m/V2__B.java": "", "m/build.py": ""}, "m")
    assert (report["verdict"], "V2__B.java" in report["reason"]) == ("unknown", True)


def test_files_that_only_undo_are_read(tmp_path):
    assert check(tmp_path, {"U1__a.sql": TABLE, "U2__b.sql": ADD})["verdict"] == ENDLESS


@pytest.fixture(scope="module")
def client():
    with Client() as client:
        yield client
        assert "Traceback" not in client.log


@pytest.mark.editor
def test_the_editor_follows_each_file(tmp_path, client):
    files = {"db/V1__a.sql": TABLE, "db/V2__b.sql": "\n" + ADD, "chaseterm.toml": 'files = ["db"]'}
    files |= {f"db/V3_{n}__x.sql": "" for n in range(100)}  # so that it loads in the background
    client.root = write(tmp_path, files)
    first, second = client.open("db/V1__a.sql"), client.open("db/V2__b.sql")
    (found,) = client.diagnostics(second, verdict=ENDLESS)
    assert found["range"]["start"]["line"] == 1
    client.change(first, TABLE.replace("up int", "op int"))
    assert "no column `up`" in client.diagnostics(second, errors=1)[0]["message"]
    client.change(first, TABLE)
    client.status(second, verdict=ENDLESS)
    write(tmp_path, {"db/V10__c.sql": DROP})
    created = {"uri": (tmp_path / "db/V10__c.sql").as_uri(), "type": 1}
    client.notify("workspace/didChangeWatchedFiles", {"changes": [created]})
    assert client.diagnostics(second, verdict=ENDS) == []
    assert run("check", cwd=tmp_path).code == 0
    for uri in (first, second):
        client.close(uri)


@pytest.mark.editor
def test_the_editor_reads_a_shared_file_as_each_rule_set_does(tmp_path, client):
    files = {"1.sql": TABLE + ADD, "2.sql": "ALTER TABLE node ADD x int;", "3.sql": DROP}
    sets = {"two": ["1.sql", "2.sql"], "one": ["1.sql"], "three": ["1.sql", "3.sql"]}
    config = "".join(f"rule-sets.{name}.files = {names}\n" for name, names in sets.items())
    client.root = write(tmp_path, files | {"chaseterm.toml": config})
    shared, kept, dropped = map(client.open, files)
    client.status(kept, verdict=ENDLESS)
    client.status(dropped, verdict=ENDS)
    client.change(kept, DROP)
    client.status(kept, verdict=ENDS)
    (found,) = client.diagnostics(shared, verdict=ENDLESS, ruleSet="one")
    assert found["range"]["start"]["line"] == 1
    hover = client.on("hover", shared, at(TABLE + ADD, "REFERENCES"))
    assert hover["range"]["start"]["line"] == 1
