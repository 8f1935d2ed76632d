import pytest

import chaseterm
from chaseterm.assist.editing.formatting import formatting_edits
from chaseterm.assist.editing.symbols import outline
from chaseterm.syntax.foreign import foreign_format
from chaseterm.workspace.files import RuleFile

PREFIX = "@prefix : <http://example.org/> .\n"
RULES = [
    ("RDFox", "r.dlog", "PREFIX : <http://e/>\n[?x, :near, ?y] :- [?y, :near, ?x] ."),
    ("RDFox", "r.txt", PREFIX + ":Person[?x] :- :Student[?x] ."),
    ("RDFox", "r", "PREFIX e: <http://e/>\ne:p(?x) :- e:q(?x) ."),
    ("RDFox", "r", "n(?y) :- n(?x), BIND(?x + 1 AS ?y) ."),
    ("RDFox", "r.datalog", PREFIX + ':p(?y) :- :p(?x), SKOLEM("f", ?x, ?y) .'),
    ("Soufflé", "r.txt", "// count\n.decl n(x: number)\nn(0).\nn(x + 1) :- n(x)."),
    ("Soufflé", "r.dl", "a(x) :- b(x), !c(x)."),
    ("clingo", "r", "p(X) :- q(X).\n#show p/1."),
    ("clingo", "r.txt", "n(1..5).\np(X) :- n(X)."),
    ("clingo", "r.lp", "1 { pick(X) : item(X) } 2."),
    ("clingo", "r.lp", "red(X) ; blue(X) :- node(X)."),
    ("N3", "r.ttl", PREFIX + "{ ?x a :Person } => { ?x :parent [ a :Person ] } ."),
    ("SHACL", "r.ttl", PREFIX + ":S a sh:NodeShape ;\n  sh:rule [ a sh:TripleRule ] ."),
    ("Jena", "r.rules", "[up: (?a :p ?b), (?b :p ?c) -> (?a :p ?c)]"),
    ("Jena", "r.rules", "[up:\n (?a rdf:type :P) makeTemp(?t)\n -> (?a :q ?t)]"),
    ("Jena", "r.rules", "[up: (?a, ex:p, ?b) -> (?b, rdf:type, ex:P)]"),
    ("SHACL", "r.ttl", PREFIX + ":S s:rule [ a s:TripleRule ] ."),
    ("SHACL", "r.nt", "_:s <http://www.w3.org/ns/shacl#rule> _:r ."),
    ("Datalog with `!y` and no `?x`", "r.txt", "r(x,!y),n(!y) :- n(x)."),
    ("SPARQL", "r.rq", "PREFIX : <http://e/>\nCONSTRUCT { ?x :p [] } WHERE { ?x a :P }"),
    ("SPARQL", "r", "insert {\n ?x :p ?y } where { ?y :p ?x }"),
    ("Prolog", "r.pl", "n(Y) :- n(X), Y is X + 1."),
    ("Prolog", "r.pl", "n(Y) :- n(X), succ(X, Y)."),
]
NO_RULES = [
    ("d.ttl", PREFIX + ':ann :says "{ a } => { b }" .'),
    ("d.n3", PREFIX + ":ann a :Person ."),
    ("s.ttl", PREFIX + ":S a sh:NodeShape ; sh:targetClass :Person ."),
    ("o.owl", '<?xml version="1.0"?>\n<rdf:RDF xmlns:rdf="r"></rdf:RDF>'),
    ("q.rq", "SELECT ?x WHERE { ?x a :Person }"),
]
READ = [
    ("r.dl", "path(x, y) :- edge(x, y)."),
    ("r.lp", "#show me the paths\nedge(1,2).\npath(X,Y) :- edge(X,Y), not shut(X)."),
    ("r.dlog", "path(X,Y) :- edge(X,Y)"),
    ("r.datalog", PREFIX + ":p(?x) :- :q(?x) ."),
    ("r.txt", "insert { id : STRING }"),
    ("r", '@import p :- sparql { query = """\nSELECT ?x WHERE { ?x a ?y }""" } .'),
    ("about", "We construct rules (see below), and select a few."),
]


@pytest.mark.parametrize(("language", "name", "text"), RULES)
def test_rules_in_another_language_are_named(language, name, text):
    assert foreign_format(name, text) == language


@pytest.mark.parametrize(("name", "text"), NO_RULES + READ)
def test_other_files_are_not(name, text):
    assert foreign_format(name, text) is None


def errors_in(path, text, **options):
    path.write_text(text, encoding="utf-8")
    report = chaseterm.check([path], **options)
    return [found.message for found in report.diagnostics if found.severity == "error"]


@pytest.mark.parametrize(("language", "name", "text"), [*RULES, ("SPARQL", *NO_RULES[-1])])
def test_a_file_that_is_named_gets_one_error(language, name, text, tmp_path):
    (error,) = errors_in(tmp_path / name, f"{text}\n" * 3)
    assert language in error


@pytest.mark.parametrize(("name", "text"), READ[:-1])
def test_plain_datalog_stays_read(name, text, tmp_path):
    assert errors_in(tmp_path / name, text.removeprefix("#show me the paths")) == []


def test_a_named_dialect_is_believed(tmp_path):
    assert errors_in(tmp_path / "r.pl", "n(Y) :- n(X), succ(X, Y).", dialect="dlgp") == []


def test_an_edit_can_show_a_file_to_be_foreign_and_undo_that():
    file = RuleFile("r.dl", None, "n(x) :- m(x).\n")
    file.edit(0, 0, ".decl n(x: number)\n")
    assert [located.statement.kind for located in file.document.statements()] == ["broken"]
    assert (formatting_edits(file), outline(file.document)) == ([], [])
    file.edit(0, len(".decl n(x: number)\n"), "")
    assert next(file.document.statements()).statement.kind == "rule"
