"""Ontologies among other files: imports, folders, data, and the commands beside `check`."""

import csv
import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import chaseterm
from tests.owl import PARENTS, check, functional, rdf_xml, turtle
from tests.support.command import run, write
from tests.support.environment import ROOT, corpus, corpus_text

IMPORTS = "Import(<http://h.example/people>)"
HAS_PARENT = "SubClassOf(:Person ObjectSomeValuesFrom(:hasParent :Parent))"
PEOPLE = turtle(":Parent rdfs:subClassOf :Person .", "<http://h.example/people> a owl:Ontology .")
CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'
NESTED = (
    "SubClassOf(:A ObjectSomeValuesFrom(:r ObjectIntersectionOf(ObjectHasSelf(:s)"
    " ObjectAllValuesFrom(:s :A))))"
)


def verdict_of(folder, files, *arguments):
    return run("check", *arguments, "--format", "json", cwd=write(folder, files)).json


@pytest.mark.parametrize(
    "files",
    [
        {"any.ttl": PEOPLE, "other.owl": functional(iri="urn:other")},
        {"imports/a/b.rdf": PEOPLE.replace("people>", "people/>")},
        {"late.ttl": PEOPLE.replace("<http://h.e", "# filler\n" * 9000 + "<http://h.e")},
        {"v.ttl": PEOPLE.replace("people>", "x> owl:versionIRI <http://h.example/people> ;")},
        {
            "catalog-v001.xml": CATALOG.format(
                '<group xml:base="far/"><uri name="http://h.example/people" uri="a%20b.x"/></group>'
            ),
            "far/a b.x": PEOPLE.replace("people>", "renamed>"),
            "people.ttl": turtle("", "<http://h.example/people> a owl:Ontology ."),
        },
        {
            "catalog-v001.xml": CATALOG.format(
                '<rewriteURI uriStartString="http://h.example/" rewritePrefix="x/y/z/"/>'
            ),
            "x/y/z/people": PEOPLE,
        },
    ],
    ids=["beside", "below", "named late", "by version", "catalogue", "rewritten"],
)
def test_a_cycle_runs_through_an_import(files, tmp_path):
    report = verdict_of(tmp_path, {"o.ofn": functional(IMPORTS, HAS_PARENT), **files}, "o.ofn")
    assert len({blamed["file"] for blamed in report["blamed"]}) == 2
    assert {own["code"] for own in report["diagnostics"]} == {"non-terminating-cycle"}


@pytest.mark.parametrize(
    ("axiom", "verdict"), [(HAS_PARENT, "unknown"), (PARENTS, "does-not-terminate")]
)
def test_a_missing_import_forbids_only_terminates(axiom, verdict, tmp_path):
    report = check(tmp_path, functional(IMPORTS, "Import(<urn:too>)", axiom))
    first = report.diagnostics[0]
    assert (report.verdict, first.code, first.line) == (verdict, "unsupported-construct", 2)
    assert "`http://h.example/people`, `urn:too`" in first.message


def test_two_files_with_one_name_are_a_gap(tmp_path):
    empty = PEOPLE.replace(":Parent ", ":Other ")
    files = {"o.ofn": functional(IMPORTS, HAS_PARENT), "people.ttl": empty, "b.ttl": PEOPLE}
    assert "and not `b.ttl`" in verdict_of(tmp_path, files, "o.ofn")["reason"]


def test_relative_names_start_from_each_file_s_own_folder(tmp_path):
    main = "<> owl:imports <../lib/o.ttl> . <#A> rdfs:subClassOf [ owl:onProperty <#r> ; "
    files = {
        "m/o.ttl": turtle(main + "owl:someValuesFrom <../lib/o.ttl#B> ] .", header=""),
        "lib/o.ttl": turtle("<#B> rdfs:subClassOf <#A> .", "<> a owl:Ontology ."),
    }
    assert verdict_of(tmp_path, files, "m/o.ttl")["verdict"] == "terminates"
    files = {"lib/o.ttl": files["lib/o.ttl"].replace("<#A>", "<../m/o.ttl#A>")}
    assert verdict_of(tmp_path, files, "m/o.ttl")["verdict"] == "does-not-terminate"


def test_blank_nodes_of_two_files_are_apart(tmp_path):
    files = {
        "o.ofn": functional(PARENTS, "SubClassOf(ObjectIntersectionOf(:C :D) :Person)"),
        **{f"{name}/data.ttl": f"_:b a <urn:o#{name}> ." for name in "CD"},
    }
    assert verdict_of(tmp_path, files, ".", "--assume", "data")["verdict"] == "terminates"


@pytest.mark.parametrize(
    ("name", "text", "verdict"),
    [
        ("c.owl.xml", rdf_xml('<owl:Class rdf:about="#Parent" rdf:type="#x"/>'), "terminates"),
        ("c.rdfs", PEOPLE, "does-not-terminate"),
        ("c.n3", PEOPLE, "unknown"),
        ("c.owl.bz2", "BZh", "unknown"),
        ("c.trig", "<urn:g> { <urn:a> a <urn:b> }", "unknown"),
        ("c.ttl", "Prefix: : <urn:o#>\nOntology: <urn:m>", "unknown"),
        ("pom.xml", "<project/>", "terminates"),
    ],
)
def test_a_folder_of_ontologies_passes_over_none_in_silence(name, text, verdict, tmp_path):
    report = verdict_of(tmp_path, {"o.ofn": functional(HAS_PARENT), name: text}, ".")
    assert report["verdict"] == verdict


CYCLE = ":A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :A ] ."
HAS_B = CYCLE.replace(":A ]", ":B ]")


@pytest.mark.parametrize(
    ("assume", "body"),
    [
        ("any", f"{CYCLE} :A a owl:AnnotationProperty ."),
        ("any", f"{CYCLE} :A a owl:Class, rdfs:Datatype ."),
        ("any", f"{HAS_B} :r a owl:AnnotationProperty ; rdfs:range :A ."),
        ("any", f"{HAS_B} [ owl:inverseOf :r, :s ] . :s rdfs:range :A ."),
        ("data", f"{CYCLE} <urn:o> a :A ."),
        ("data", f"{CYCLE} <urn:o> :s :b . :s rdfs:range :A ."),
        ("any", f'{CYCLE} :A rdfs:comment """\n# chaseterm: assume=data\n""" .'),
        (
            "data",
            f"{CYCLE} :C owl:hasKey (:born) . [ owl:intersectionOf (:D :E) ] rdfs:subClassOf :A ."
            ':d a :C, :D ; :born "2000-01-01T00:00:00Z"^^xsd:dateTime .'
            ':e a :C, :E ; :born "2000-01-01T00:00:00+00:00"^^xsd:dateTime .',
        ),
    ],
)
def test_odd_rdf_hides_no_cycle(assume, body, tmp_path, impatient):
    options = {"assume": assume} if assume == "data" else {}
    assert check(tmp_path, turtle(body), **options).exit_code in (1, 3)


def test_a_broken_catalogue_is_an_error(tmp_path):
    write(tmp_path, {"catalog-v001.xml": "<catalog>\n<uri></catalog>"})
    report = check(tmp_path, functional(IMPORTS))
    assert report.exit_code == 2 and "catalog-v001.xml:2" in report.diagnostics[0].message


def test_declarations_and_labels_count_across_files(tmp_path):
    uses = turtle(":note rdfs:range :Person . :ann :note :bob . <urn:o> owl:imports <urn:p> .")
    declares = (
        "Declaration(AnnotationProperty(:note))",
        'AnnotationAssertion(rdfs:label :Person "human")',
    )
    files = {
        "o.ttl": uses,
        "p.ofn": functional(*declares, iri="urn:p"),
        "q.ofn": functional(PARENTS),
    }
    assert (
        verdict_of(tmp_path, files, "o.ttl", "q.ofn", "--assume", "data")["verdict"] == "terminates"
    )
    assert "every human has a parent" in run("check", "o.ttl", "q.ofn", cwd=tmp_path).out


def test_a_folder_of_rules_names_the_ontologies_that_it_leaves_out(tmp_path):
    files = {"a.tgd": "p(x) -> q(x) .", "sub/o.owl": functional(PARENTS), "d.ttl": "<a> <b> <c> ."}
    report = verdict_of(tmp_path, files, ".")
    (note,) = report["notes"]
    assert (report["verdict"], report["rules"]) == ("terminates", 1)
    assert re.search(r"not sub.o\.owl$", note)
    report = verdict_of(tmp_path, {}, ".", "sub/o.owl")
    assert (report["verdict"], report["notes"]) == ("does-not-terminate", [])


def test_a_folder_without_rules_stands_for_its_ontologies_and_their_data(tmp_path):
    files = {"o.owl": functional(PARENTS), "d.nt": "<urn:ann> a <urn:o#Person> ."}
    assert verdict_of(tmp_path, files, ".", "--assume", "data")["verdict"] == "does-not-terminate"
    files = {"o.owl": functional(HAS_PARENT), "m.omn": "Ontology: <urn:m>"}
    assert "Manchester" in verdict_of(tmp_path, files, ".")["reason"]


@pytest.mark.parametrize("text", [functional(PARENTS), PEOPLE, rdf_xml(""), "[Term]\nid: A:1\n"])
def test_the_syntax_is_told_by_content(text, tmp_path):
    assert {check(tmp_path, text, name).exit_code for name in ("a.obo", "a.txt", "a")} <= {0, 1}


def test_rules_in_a_file_that_is_named_as_an_ontology_are_still_rules(tmp_path):
    assert check(tmp_path, "Ontology(?x) -> p(?x, ?y), Ontology(?y) .").exit_code == 1


def test_rules_and_axioms_form_one_set(tmp_path):
    rules = "<urn:o#Person>(?x) :- <urn:o#Parent>(?x) ."
    report = verdict_of(
        tmp_path, {"o.ofn": functional(HAS_PARENT), "r.rls": rules}, "o.ofn", "r.rls"
    )
    assert [blamed["file"] for blamed in report["blamed"]] == ["o.ofn", "r.rls"]


def test_tables_go_by_the_last_part_of_an_iri(tmp_path):
    write(tmp_path, {"o.ofn": functional(PARENTS, "SubClassOf(:Robot :Machine)")})
    for table, verdict in [("Robot", "terminates"), ("Person", "does-not-terminate")]:
        write(tmp_path, {f"csv/{table}.csv": "ann\nbob\n"})
        with closing(sqlite3.connect(tmp_path / "d.db")) as database:
            database.executescript(f"CREATE TABLE {table} (id); INSERT INTO {table} VALUES (1)")
        for source in ("csv", "d.db"):
            assert chaseterm.check([tmp_path / "o.ofn"], tmp_path / source).verdict == verdict


def test_a_table_that_two_iris_could_mean_is_an_error(tmp_path):
    write(tmp_path, {"csv/Person.csv": "ann\n"})
    report = check(
        tmp_path, functional(PARENTS, "SubClassOf(<urn:p#Person> :B)"), data=tmp_path / "csv"
    )
    assert report.exit_code == 2 and "near match" in report.diagnostics[0].message


@pytest.mark.parametrize(
    "axiom",
    [
        "SubClassOf(owl:Thing :Person)",
        "DLSafeRule(Body(ClassAtom(:Robot Variable(:x))) Head(ClassAtom(:Person Variable(:x))))",
    ],
)
def test_the_values_of_tables_are_named_things(axiom, tmp_path, impatient):
    write(tmp_path, {"csv/Robot.csv": "ann\nbob\n"})
    assert check(tmp_path, functional(PARENTS, axiom), data=tmp_path / "csv").exit_code in (1, 3)


def test_a_cycle_reads_as_axioms(tmp_path):
    body = """:Person a owl:Class ; rdfs:label "Mensch"@de, "human being"@en ;
      rdfs:subClassOf [ owl:onProperty :hasParent ; owl:someValuesFrom :Person ] ."""
    (warning,) = check(tmp_path, turtle(body)).diagnostics
    underlined = body.splitlines()[1][warning.column - 1 : warning.end_column - 1]
    assert (warning.line, underlined) == (3, body.splitlines()[1].strip(" ."))
    assert "axiom: 'human being' SubClassOf hasParent some 'human being'" in warning.message
    sentence = "every 'human being' has a parent that is a 'human being', so this applies again"
    assert [step.message for step in warning.related] == [sentence]


@pytest.mark.parametrize(
    "command",
    ["check", "check --format json", "size", "classify", "chase", "graph"],
)
def test_no_command_shows_a_helper_s_name(command, tmp_path):
    write(tmp_path, {"o.ofn": functional(NESTED, "ClassAssertion(:A :a)")})
    result = run(
        *command.split(), "o.ofn", *["--max-atoms", 20] * (command == "chase"), cwd=tmp_path
    )
    assert result.code != 2 and result.out
    assert not re.search(r"\) [0-9a-f]{8}", result.out + result.err)


def test_size_and_classes(tmp_path):
    axioms = (
        "SubClassOf(:A ObjectMinCardinality(2 :r ObjectAllValuesFrom(:s :B)))",
        "ClassAssertion(:A :a)",
    )
    path = write(tmp_path, {"o.ofn": functional(*axioms)}) / "o.ofn"
    size, atoms = chaseterm.size([path]), run("chase", path).out.count("\n")
    assert (size.least, size.most, atoms) == (3, 3, 3)
    assert all(name.startswith("urn:o#") for name in size.predicates)
    assert chaseterm.classify([path]).classes["guarded"].holds == "yes"


def test_the_chase_makes_two_names_one(tmp_path):
    axioms = [
        "FunctionalObjectProperty(:r) ObjectPropertyAssertion(:r :x :a)",
        "ObjectPropertyAssertion(:r :x :b) SubClassOf(ObjectHasValue(:r :b) :B)",
    ]
    result = run("chase", "o.ofn", cwd=write(tmp_path, {"o.ofn": functional(*axioms)}))
    assert result.code == 0 and "urn:o#b is the same as urn:o#a" in result.err
    assert result.out == '"urn:o#r"("urn:o#x", "urn:o#a") .\n"urn:o#B"("urn:o#x") .\n'


def test_a_baseline_outlasts_another_syntax_and_finds_a_new_cycle(tmp_path):
    write(tmp_path, {"o.owl": functional(PARENTS, NESTED)})
    assert run("check", "o.owl", "--write-baseline", "b.json", cwd=tmp_path).code == 0
    same = """:Person rdfs:subClassOf [ owl:onProperty :hasParent ; owl:someValuesFrom :Person ] .
    :A rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom [ owl:intersectionOf (
        [ owl:onProperty :s ; owl:allValuesFrom :A ] [ owl:onProperty :s ; owl:hasSelf 1 ]) ] ] ."""
    more = same + "\n:C rdfs:subClassOf [ owl:onProperty :r ; owl:someValuesFrom :C ] ."
    for body, new in [(same, []), (more, [{"file": "o.owl", "line": 5}])]:
        report = verdict_of(tmp_path, {"o.owl": turtle(body)}, "o.owl", "--baseline", "b.json")
        assert (report["baseline"]["new"], report["baseline"]["gone"]) == (new, [])


@pytest.mark.parametrize(
    "text",
    [
        functional("# chaseterm: chase=oblivious"),
        rdf_xml("<!-- chaseterm: chase=oblivious -->"),
        "format-version: 1.2\n! chaseterm: chase=oblivious\n",
    ],
)
def test_comments_can_hold_settings(text, tmp_path):
    assert check(tmp_path, text).chase == "oblivious"


@pytest.mark.parametrize("target", ["nemo", "dlgp", "tgd"])
def test_conversion_keeps_the_verdict_and_says_what_it_leaves_out(target, tmp_path):
    things = "SubClassOf(owl:Thing ObjectSomeValuesFrom(:r :B))"
    for axiom, code in [(NESTED, 1), (things, 1), (HAS_PARENT, 0)]:
        write(tmp_path, {"o.ofn": functional(axiom, "SubClassOf(:C ObjectMaxCardinality(2 :q))")})
        result = run("convert", "o.ofn", "--to", target, cwd=tmp_path)
        assert result.err.startswith("warning: o.ofn:3:1: cannot write a choice of individuals")
        assert check(tmp_path, result.out, "rules", dialect=target).exit_code == code


def manifest():
    with corpus("owl", "MANIFEST.tsv").open() as table:
        return list(csv.DictReader(table, delimiter="\t"))


@pytest.mark.shared
def test_the_corpus_is_read_and_mostly_decided(without_asides):
    allowed = {
        "": {"terminates", "does-not-terminate", "unknown"},
        "not terminates": {"does-not-terminate", "unknown"},
    }
    verdicts = []
    for row in manifest():
        report = chaseterm.check([corpus("owl", row["path"])])
        expected = row["expected"]
        assert report.verdict in allowed.get(expected, {expected}), row["path"]
        assert report.rules and report.exit_code != 2
        verdicts.append(report.verdict)
    assert verdicts.count("unknown") <= 0.15 * len(verdicts)


@pytest.mark.shared
@pytest.mark.parametrize("chase", ["semi-oblivious", "restricted"])
def test_stock_exchange_has_the_verdict_of_its_published_rules(chase):
    rules = corpus("forbackbench", "StockExchange", "dependencies", "oneToOne-t-tgds.txt")
    ours, theirs = (
        chaseterm.check([p], chase=chase) for p in (corpus("owl", "stock-exchange.owl"), rules)
    )
    assert ours.verdict == theirs.verdict != "unknown"


NEMO = """
import json, sys
from nmo_python import NemoEngine, load_string
names = json.loads(sys.argv[1])
outputs = "".join(f"@output <{name}> ." for name in names)
engine = NemoEngine(load_string(sys.stdin.read() + outputs))
engine.reason()
print(json.dumps([[name, *map(str, row)] for name in names for row in engine.result(name)]))
"""


@pytest.mark.engine
@pytest.mark.shared
def test_univ_bench_derives_the_same_facts_in_nemo(tmp_path):
    text = corpus_text("owl", "univ-bench.owl")
    space = re.search(r'xml:base\s*=\s*"(.*?)"', text)[1] + "#"
    classes = re.findall(r'<owl:Class rdf:ID="(\w+)"', text)
    roles = re.findall(r'<owl:(?:Object|Transitive)Property rdf:ID="(\w+)"', text)
    facts = [f"<urn:i{n}> a <{space}{name}> ." for n, name in enumerate(classes)]
    facts += [
        f"<urn:i{n}> <{space}{name}> <urn:i{(7 * n + 3) % 40}> ."
        for n, name in enumerate(roles * 2)
    ]
    write(tmp_path, {"u.owl": text, "d.ttl": "\n".join(facts)})
    program = run("convert", "u.owl", "d.ttl", "--to", "nemo", cwd=tmp_path).out
    chased = run("chase", "u.owl", "d.ttl", cwd=tmp_path).out.splitlines()
    ours = {tuple(re.findall('"(.*?)"', line)) for line in chased if "_n" not in line}

    names = json.dumps([space + name for name in classes + roles])
    done = subprocess.run(
        [sys.executable, "-c", NEMO, names], input=program, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    rows = (
        [value.strip("<>") for value in row] for row in json.loads(done.stdout.splitlines()[-1])
    )
    assert {tuple(row) for row in rows if all(v.startswith("urn:") for v in row[1:])} == ours
    assert len(ours) > 2 * len(facts)


def test_the_manual_shows_what_check_prints():
    shown = (ROOT / "docs" / "owl.md").read_text("utf-8").split("```")[1].split("\n", 2)[2]
    assert run("check", "examples/family.ttl", cwd=ROOT).out.startswith(shown)
