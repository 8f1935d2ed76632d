"""What is peculiar to each dialect: names, directives and imports."""

import pytest

from chaseterm.model.rules import Constant, Predicate, Variable
from chaseterm.model.source import DataImport
from chaseterm.syntax.dialects import dialect_named
from chaseterm.syntax.dialects.vlog import imports_of_edb_conf
from tests.support.reading import read_facts, read_rules, read_statements


def imports(text, dialect):
    return [found for statement in read_statements(text, dialect) for found in statement.imports]


def kinds(text, dialect):
    return [statement.kind for statement in read_statements(text, dialect)]


@pytest.mark.parametrize(("dialect", "stop"), [("dlgp", ""), ("nemo", "."), ("rulewerk", ".")])
def test_names_resolve(dialect, stop):
    text = (
        f"@base <http://s.example/> {stop}\n@prefix s: <http://s.example/> {stop}\n"
        "order(a). <order>(<a>). s:order(s:a). <http://s.example/order>(a)."
    )
    facts = read_facts(text, dialect)
    assert [(f.name, f.terms[0].text) for f in facts] == [
        ("http://s.example/order", "http://s.example/a")
    ] * 4


def test_names_print_short():
    dlgp, scope = dialect_named("dlgp"), {"prefix:s": "http://s.example/"}
    names = ["http://s.example/Order", "http://t.example/v1#Order", "Order", "order"]
    printed = ["s:Order", "<http://t.example/v1#Order>", "<Order>", "order"]
    assert [dlgp.print_name(name, scope) for name in names] == printed
    assert [dlgp.short_name(name, scope) for name in names[:2]] == ["s:Order", "Order"]


def test_dlgp_statements_are_told_by_their_shape():
    text = "@rules\np(a). X=Y:-p(X),p(Y).!:-p(X).?:-p(X). ? (X) :- p(X). p(b) :- ."
    assert kinds(text, "dlgp") == [
        "directive",
        "fact",
        "egd",
        "constraint",
        "query",
        "query",
        "rule",
    ]


def test_dlgp_nulls_belong_to_their_statement():
    first, second, third = (fact.terms[0] for fact in read_facts("p(X), q(X). r(X).", "dlgp"))
    assert isinstance(first, Variable)
    assert first == second != third


def test_a_hyphen_is_a_minus_only_to_nemo():
    text = "r(?a-1) :- p(?a), p(?a-1) ."
    assert read_rules(text, "rulewerk")[0].is_pure
    assert read_rules(text, "nemo")[0].computed[0].inputs == (Variable("a"),)


def test_a_nemo_predicate_may_be_named_like_a_test():
    (rule,) = read_rules("r(?x) :- contains(?x, ?y) .", "nemo")
    assert rule.is_pure


def test_a_computed_fact_is_unknown_data_unless_its_value_is_known():
    assert imports("p(a, SIN(2)) .", "nemo") == [DataImport("p", 2, None, origin="SIN(2)")]
    assert imports("p(a, 1 + 2) .", "nemo") == []


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ('csv { resource = "d/p.csv.gz" }', {"path": "d/p.csv.gz", "arity": None, "typed": True}),
        ('tsv { resource = "p", ignore_headers = true }', {"delimiter": "\t", "header": True}),
        ('dsv { resource = "p", delimiter = ";", quoting = false }', {"quoted": False}),
        ('csv { resource = "p", format = (int, skip, any) }', {"columns": (0, 2), "arity": 2}),
        ('csv { resource = "p", format = string }', {"arity": 1, "typed": False}),
        ('csv { resource = "https://s.example/p.csv" }', {"path": None}),
        ('csv { resource = f"{?x}.csv" }, ?x = "p"', {"path": None}),
        ("csv { resource = $file }", {"path": None}),
        ('csv { resource = "p", limit = 5 }', {"path": "p", "limit": 5}),
        ('csv { resource = "p", limit = 2 + 3 }', {"path": None}),
        ('csv { resource = "p", delimiter = ";" }', {"delimiter": ","}),
        ('csv { resource = "p", format = (float) }', {"path": None}),
        ('csv { resource = "p", format = $columns }', {"path": None}),
        ('turtle { resource = "p.ttl" }', {"path": None, "origin": "p.ttl"}),
    ],
)
def test_nemo_imports(written, expected):
    (found,) = imports(f"@import p :- {written} .", "nemo")
    assert found == found._replace(name="p", **expected)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ('[2]: load-csv("p.csv")', {"path": "p.csv", "arity": 2}),
        ('[any, integer]:load-tsv("p")', {"types": ("any", "int"), "arity": 2, "delimiter": "\t"}),
        ('[3] : load-rdf("p.nt")', {"path": None, "arity": 3}),
        ('[any]: sparql(<http://s.example/>, "x", """?x a ?y .""")', {"path": None, "arity": 1}),
    ],
)
def test_the_sources_of_older_nemo(written, expected):
    (found,) = imports(f"@declare p(any, integer) . @source p{written} . @output p .", "nemo")
    assert found == found._replace(name="p", **expected)


@pytest.mark.parametrize(
    ("written", "inputs"),
    [
        ('f"{{a}} {?x}"', "x"),
        ('f"{{?y}}. {{{?x}}}"', "x"),
        ('f"""{{?y}} {?x}"""', "x"),
        ('f"{{"', ""),
        ('f"{f"{?x}."}"', "xy"),
    ],
)
def test_a_doubled_brace_in_a_format_string_is_text(written, inputs):
    rule, _ = read_rules(f"q({written}) :- p(?x, ?y) . r(?x) :- q(?x) .", "nemo")
    assert rule.computed[0].inputs == tuple(map(Variable, inputs))


def test_rulewerk_sources_and_includes():
    text = '@source p[2] : load-csv("p.csv") . @source t[3] : load-rdf("t.nt") . @import "a.rls" .'
    assert [found[:3] for found in imports(text, "rulewerk")] == [("p", 2, "p.csv"), ("t", 3, None)]
    assert [include.path for include in read_statements(text, "rulewerk")[2].includes] == ["a.rls"]
    relative = read_statements('@base <http://s/> . @import-relative "a.rls" .', "rulewerk")[1]
    assert relative.problems[0].gap


def test_vadalog_binds_inputs_and_not_outputs():
    text = """
    @bind("a", "csv useHeaders=true, delimiter=';'", "d", "a.csv"). @input("a").
    @output("b"). @bind("b", "csv", "d", "b.csv").
    @input("c").
    @input("d"). @bind("d", "postgresql password=secret", "shop", "orders").
    @input("e"). @bind("e", "csv selectedColumns=[1]", "d", "e.csv").
    """
    first, *others = imports(text, "vadalog")
    assert first[:5] == ("a", None, "d/a.csv", ";", True)
    assert [(found.name, found.path) for found in others] == [("c", None), ("d", None), ("e", None)]
    assert "secret" not in repr(others)


def test_vadalog_kinds():
    text = 'A = B :- r(A, B). #F :- r(A, A). p. @label("x") q(X) :- r(X, _), not p.'
    assert kinds(text, "vadalog") == ["egd", "constraint", "fact", "rule"]


def test_vlog_knows_three_prefixes_and_equality():
    rule, egd = read_statements("A(X) :- T(X,rdf:type,k)\nowl:sameAs(X,Y) :- T(X,Y,Y)", "vlog")
    assert rule.rule.body[0].terms[1] == Constant("http://www.w3.org/1999/02/22-rdf-syntax-ns#type")
    assert (egd.rule, egd.egd.equalities) == (None, ((Variable("X"), Variable("Y")),))


def test_edb_conf():
    found = imports_of_edb_conf(
        "EDB0_predname=p\r\nEDB0_type=INMEMORY\r\nEDB0_param0=data\r\nEDB0_param1=rows\r\n"
        "EDB1_predname=TE\nEDB1_type=Trident\nEDB1_param0=kb\n"
    )
    assert [(i.name, i.path) for i in found] == [("p", "data/rows.csv"), ("TE", None)]


def test_in_the_papers_rules_every_word_is_a_variable():
    (rule,) = read_rules("@rules\n!Ex0 r(ann,Ex0) :- r(7,ann), s('k',z_1)", "paper")
    assert rule.existentials == (Variable("Ex0"),)
    assert rule.body[0].terms == (Variable("7"), Variable("ann"))
    assert rule.body[1].terms == (Constant("k"), Constant("z_1"))


def test_chasebench_schemas_name_columns():
    first, second = read_statements(
        "a {\n id : INTEGER,\n b-c : STRING\n}\nd { e : SYMBOL }", "chasebench"
    )
    assert (first.tables[0].predicate, first.tables[0].columns) == (
        Predicate("a", 2),
        ("id", "b-c"),
    )
    assert second.tables[0].columns == ("e",)


def test_a_reversed_arrow_is_a_query_only_in_a_file_of_queries():
    assert kinds("q(?x) <- a(?x) .", "chasebench-query") == ["query"]
    assert kinds("q(?x) <- a(?x) .", "chasebench") == ["rule"]
