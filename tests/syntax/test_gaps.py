"""Whatever a reader passes over, or takes for less than was meant, keeps the verdict open."""

import pytest

import chaseterm
from chaseterm.syntax.dialects.vlog import imports_of_edb_conf

TABLE = "CREATE TABLE e (id int PRIMARY KEY, boss int);\n"


@pytest.mark.parametrize(
    ("dialect", "text", "quoted"),
    [
        ("paper", "n(N+1) :- n(N).", "N+1"),
        ("paper", "n(x/2) :- n(x).", "x/2"),
        ("paper", "n(x-y) :- n(x), n(y).", "x-y"),
        ("paper", "n(y) :- n(x), y = x+1.", "x+1"),
        ("paper", "n(x) :- n(x).\nn(0) :- n(x).", "`0`"),
        ("vlog", "n(X*2) :- n(X)", "X*2"),
        ("vlog", "n(1+X) :- n(X)", "1+X"),
        ("vlog", "n(X) :- m(X,_)", "`_`"),
        ("vlog", "n(X) :- n(Y),X=s(Y)", "X=s"),
        ("vlog", "n(X) :- m(X),\\+k(X)", "\\+k"),
        ("tgd", "n(?x) -> n(?x-1) .", "?x-1"),
        ("tgd", "n(?x) -> n(?x-k) .", "?x-k"),
        *[(name, "n(X) :- n(X-1)", "X-1") for name in ("paper", "vlog")],
        *[(name, "n(X-k) :- n(X)", "X-k") for name in ("paper", "vlog")],
        ("paper", "n(X) :- n(Y), X-1=Y.", "X-1"),
        *[("vlog", f"r(Y,Z) :- r({term},Y)", f"`{term}`") for term in ("_x", "_1", "__", "*")],
        ("tgd", "r(_x, ?y) -> r(?y, ?z) .", "`_x`"),
        ("vlog", "r(X,_:y),n(_:y) :- n(X)", "`_:y`"),
        ("rulewerk", "r(?x, _:y), n(_:y) :- n(?x) .", "`_:y`"),
        ("vlog", "q(X,Y),owl:sameAs(X,Y) :- p(X)", "owl:sameAs"),
        ("vlog", "TE(X,owl:sameAs,Y) :- q(X,Y)", "owl:sameAs"),
        ("tgd", "n(x) -> n(x-1) .", "x-1"),
        *[(name, "n(s(N)) :- n(N)", "`(`") for name in ("paper", "vlog")],
        ("dlgp", "n(s(N)) :- n(N).", "`s` is no function"),
        ("tgd", "a(?x) -> b(?x) . SKOLEM(?x) -> b(?x) .", "SKOLEM"),
        (
            "nemo",
            "p(?y) :- p(?x), q(?x, ?y) . p(?y) :- p(?x), SKOLEM(?x, ?y) .",
            "SKOLEM",
        ),
        ("rulewerk", "p(?y) :- p(?x), BIND(?x, ?y) .", "BIND"),
        ("vlog", "n(Y) :- n(X),swrlb:add(Y,X,X)", "swrlb:add"),
        ("dlgp", "@prefix b: <http://www.w3.org/2003/11/swrlb#> n(Y) :- b:abs(Y, X).", "b:abs"),
        ("vadalog", '@implement("next", "java", "C", "m"). n(Y) :- n(X), next(X, Y).', "implement"),
        ("vadalog", '@model("boss(person)", "[]").', "model"),
        ("sql", TABLE + "\\i keys.sql", "script"),
        ("sql", TABLE + "SOURCE db/keys.sql;", "script"),
        ("sql", TABLE + "EXEC(@alter + ' ADD FOREIGN KEY (boss) REFERENCES e')", "foreign key"),
        ("sql", TABLE + "/*!50001 alter table e add foreign key (boss) references e */", "foreign"),
    ],
)
def test_it_is_named_and_blocks_the_verdict(dialect, text, quoted):
    report = chaseterm.check(text, dialect=dialect)
    assert report.verdict == "unknown"
    assert any(quoted in diagnostic.message for diagnostic in report.diagnostics)


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("tgd", "a(?x, ?x-1) -> b(?x-1, ?my-id, new-x, new-york, -1) ."),
        ("tgd", '"FILTER"(?x) -> b(?x, "x+1") .'),
        ("nemo", "b(?x) :- <BIND>(?x, <x+1>) ."),
        ("paper", "b(x,'x+1') :- a(x,_,_)"),
        ("vlog", "b(X,http://e/X) :- a(X,first-name)"),
    ],
)
def test_names_that_only_look_so_are_read(dialect, text):
    report = chaseterm.check(text, dialect=dialect)
    assert (report.verdict, list(report.diagnostics)) == ("terminates", [])


def test_a_query_that_invents_a_value_is_a_rule():
    report = chaseterm.check("r(?y, ?z) <- r(?x, ?y) .", dialect="chasebench-query")
    assert report.verdict == "does-not-terminate"


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("tgd", "r(x, y) -> % chaseterm: chase=oblivious\n r(x, z) ."),
        ("vlog", "r(X,Z) :- r(X,Y) // chaseterm: chase=oblivious"),
    ],
)
def test_a_setting_inside_a_statement_counts(dialect, text):
    assert chaseterm.check(text, dialect=dialect).chase == "oblivious"


def test_a_table_of_edb_conf_that_is_declared_twice_has_unknown_rows():
    table = "EDB0_predname={0}\nEDB0_type=INMEMORY\nEDB0_param0=d\nEDB0_param1={0}\n"
    found = imports_of_edb_conf(table.format("p") + table.format("q"))
    assert [(source.name, source.path) for source in found] == [("p", None), ("q", None)]


@pytest.mark.parametrize(
    "partition",
    [
        "CREATE TABLE part PARTITION OF e DEFAULT;",
        "CREATE TABLE part (id int, boss int); ALTER TABLE e ATTACH PARTITION part DEFAULT;",
    ],
)
def test_one_key_gives_a_rule_for_its_table_and_one_for_a_partition(partition):
    text = f"{TABLE}{partition}\nALTER TABLE e ADD FOREIGN KEY (boss) REFERENCES part (id);"
    report = chaseterm.check(text, dialect="sql")
    assert (report.verdict, report.rules) == ("does-not-terminate", 2)
    assert [place.line for place in report.blamed] == [3]
