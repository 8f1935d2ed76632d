import pytest

import chaseterm
from chaseterm.model.errors import InputError
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.dialects.tgd import TGD
from chaseterm.syntax.document import Document
from tests.support.reading import read_rules, read_statements

TABLE = "CREATE TABLE e (id int PRIMARY KEY, boss int);"


def rules(text):
    return [TGD.print_rule(rule, {}) for rule in read_rules(text, "sql")]


@pytest.mark.parametrize(
    "text",
    [
        "create table e (id int primary key, boss int references e)",
        "CREATE TABLE e (FOREIGN KEY (BOSS) REFERENCES E (ID), id int, boss numeric(9, 2));",
        "CREATE TABLE `e` (`id` int COMMENT 'it\\'s', boss int, PRIMARY KEY (`id`), KEY k (boss),\n"
        "# it's\nCONSTRAINT `c` FOREIGN KEY k (`boss`) REFERENCES `e` (`id`)) ENGINE=InnoDB;",
        "CREATE TABLE [dbo].[e] ([id] [int], [boss] [int], CONSTRAINT p PRIMARY KEY CLUSTERED "
        "([id] ASC))\nGO\nALTER TABLE [e] WITH CHECK ADD FOREIGN KEY([boss]) REFERENCES [dbo].[e]\n"
        "ALTER TABLE e CHECK CONSTRAINT c\nGO",
        "\\connect shop\nCREATE TABLE public.e (id int, boss int[] DEFAULT ARRAY[[1]]);\n"
        "COPY e FROM stdin;\n1\tit's\n\\.\n"
        "ALTER TABLE ONLY public.e ADD CONSTRAINT c FOREIGN KEY (boss) REFERENCES public.e(id);",
        f"{TABLE} CREATE FUNCTION f() AS $f$ it's; DROP TABLE e; $f$; GRANT REFERENCES ON e TO x;\n"
        "DO $$ BEGIN ALTER TABLE e ADD FOREIGN KEY (boss) REFERENCES e; END $$;",
        f"{TABLE} ALTER TABLE e ADD FOREIGN KEY (boss) REFERENCES e;\n"
        "CREATE PROCEDURE p() BEGIN DROP TABLE e; END;",
        "CREATE TABLE old (k int, gone int); ALTER TABLE old ADD boss int REFERENCES old (k);\n"
        "ALTER TABLE old DROP COLUMN gone; ALTER TABLE old RENAME k TO id;"
        "ALTER TABLE old RENAME TO e;",
        f"{TABLE} ALTER TABLE e ADD CONSTRAINT c FOREIGN KEY (id) REFERENCES e (boss);\n"
        "ALTER TABLE e DROP CONSTRAINT c, ADD FOREIGN KEY (boss) REFERENCES e;",
        f"{TABLE} ALTER TABLE e ADD FOREIGN KEY (boss) REFERENCES e;\n"
        "-- migrate:down\nDROP TABLE e;",
    ],
    ids=range(10),
)
def test_ways_to_write_one_key(text):
    assert rules(text) == ["e(?id, ?boss) -> e(?boss, ?e_boss) ."]


def test_a_key_is_located_on_its_own_lines():
    text = (
        "CREATE TABLE a (\n x int NOT NULL,\n key varchar(9),\n"
        " FOREIGN KEY (x, key)\n  REFERENCES b (v, u));\n"
        "CREATE TABLE b (u int, v int, w int NOT NULL REFERENCES a (x));"
    )
    first, second = (
        s for s in Document("a", text, dialect_named("sql")).statements() if s.statement.rule
    )
    assert (first.line, second.line) == (4, 6)
    head = first.statement.atoms_in("head")[0]
    assert list(map(first.spelling, head.term_spans)) == ["u", "v", "REFERENCES b (v, u)"]
    assert rules(text)[0] == "a(?x, ?key) -> b(?key, ?x, ?b_w) ."
    assert first.statement.note.startswith("`a.key` is nullable")
    assert second.statement.note == ""


def test_tables_of_two_schemas_stay_apart():
    text = "CREATE TABLE s.t (a int); CREATE TABLE u.t (a int REFERENCES s.t (a));"
    assert rules(text) == ['"u.t"(?a) -> "s.t"(?a) .']
    assert [t.columns for s in read_statements(text, "sql") for t in s.tables] == [("a",), ("a",)]


@pytest.mark.parametrize(
    "text",
    [
        "CREATE TABLE a (x int REFERENCES elsewhere (y));",
        "ALTER TABLE elsewhere ADD FOREIGN KEY (x) REFERENCES e (id);",
        f"{TABLE} EXEC('ALTER TABLE e ADD FOREIGN KEY (boss) REFERENCES e')",
    ],
)
def test_a_key_that_cannot_be_read_blocks_the_verdict(text):
    report = chaseterm.check(text, dialect="sql")
    assert (report.verdict, report.diagnostics[0].code) == ("unknown", "unsupported-construct")


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("CREATE TABLE a (x int,\n y text DEFAULT 'open);", "2:17: a quote or a comment is never"),
        ("CREATE TABLE a (x int;", "1:16: expected a `)`"),
        ("CREATE TABLE a (x int REFERENCES a (y));", "1:37: `a` has no column `y`"),
        ("CREATE TABLE a (x int REFERENCES a);", "`a` has no primary key"),
        ("CREATE TABLE a (x int, FOREIGN KEY (x));", "expected `REFERENCES`"),
    ],
)
def test_errors_say_what_and_where(text, error):
    with pytest.raises(InputError) as raised:
        rules(text)
    assert error in str(raised.value)
