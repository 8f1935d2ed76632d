"""A broken or hostile ontology gets an error with its place, and never `terminates`."""

import json
import random
import subprocess
import sys

import pytest

from chaseterm.syntax.dialects import dialect_named
from tests.owl import PARENTS, check, functional, rdf_xml, turtle
from tests.owl.samples import OWL_XML, SEEDS
from tests.support.editing import check_reading, mutate

ERRORS = {
    "an open tag": (rdf_xml("<owl:Class>\n</owl:Klass>"), 3, "expected `</owl:Class>`"),
    "cut short": (rdf_xml("<owl:Class/>")[:-12], 2, "expected `</rdf:RDF>`"),
    "an unbound prefix": (rdf_xml("é<x:Class/>"), 2, "unbound prefix"),
    "an unknown entity": (rdf_xml('<owl:Class rdf:about="&x;A"/>'), 2, "undefined entity"),
    "two values": (rdf_xml("<Box><in><Box/><Box/></in></Box>"), 2, "one value"),
    "stray text": (rdf_xml("<Box>text</Box>"), 2, "it has text"),
    "a web page": ("<!DOCTYPE html>\n<html><body>Not found</body></html>", 2, "root"),
    "no full stop": (turtle(":A a owl:Class\n:B a owl:Class ."), 3, "expected `.`"),
    "an open string": (turtle(':A rdfs:label """a .'), 2, "not closed"),
    "an open bracket": (turtle(":A :p [ :q :B ."), 2, "expected `]`"),
    "an unknown prefix": (turtle("ex:A a owl:Class ."), 2, "`ex:` is not declared"),
    "a list in a ring": (
        turtle(":A owl:unionOf _:l . _:l rdf:first :B ; rdf:rest _:l ."),
        2,
        "itself",
    ),
    "a class in itself": (turtle(":A rdfs:subClassOf _:c . _:c owl:complementOf _:c ."), 2, "nest"),
    "a misspelt axiom": (functional("SubclassOf(:A :B)"), 2, "`SubclassOf`"),
    "an operand short": (functional("SubClassOf(:A)"), 2, "takes 2 operands"),
    "a lost bracket": (functional("SubClassOf(:A :B"), 3, "the file ends"),
    "OWL/XML": (OWL_XML.format('<SubClassOf><Class IRI="a"/></SubClassOf>'), 2, "takes 2"),
    "OBO with no id": ("format-version: 1.2\n[Term]\nname: a\n", 2, "`id`"),
    "OBO with no tag": ("format-version: 1.2\n[Term]\nid: A:1\nis_a A:2\n", 4, "tag: value"),
    "a huge prefix": (turtle(f"@prefix x: <urn:{'x' * 600}> ."), 2, "up to 500 characters"),
    "plain data": (turtle(":ann :knows :bob .", header=""), 1, "holds no axioms"),
    "nothing": ("", 1, "holds no axioms"),
    "Manchester": ("Prefix: : <urn:o#>\nOntology: <urn:o>\nClass: A", 1, "Manchester"),
    "JSON-LD": ('[{"@id": "urn:o"}]', 1, "JSON-LD"),
}


@pytest.mark.parametrize("case", ERRORS)
def test_error(case, tmp_path):
    text, line, words = ERRORS[case]
    report = check(tmp_path, text)
    (error,) = report.diagnostics
    assert (report.verdict, report.exit_code, error.line) == ("unknown", 2, line)
    assert words in error.message


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (":A rdfs:subclassOf :B .", "#subclassOf` is not in OWL 2"),
        (":r a owl:TransitivePropery .", "#TransitivePropery`"),
        (":A rdf:subClassOf :B .", "#subClassOf` is not in OWL 2"),
        (":A <https://www.w3.org/2000/01/rdf-schema#subClassOf> :B .", "`https:"),
        (":A :subClassOf [ owl:onProperty :r ; owl:someValuesFrom :A ] .", "has a restriction"),
        (":A owl:someValuesFrom :A .", "one `onProperty`"),
        (":A rdfs:subClassOf [ owl:someValuesFrom :A ] .", "one `onProperty`"),
        (":A rdfs:subClassOf [ owl:onProperty :r ] .", "says nothing"),
        (":A rdfs:subClassOf [ owl:onProperty :r ; owl:minCardinality 'x' ] .", "whole number"),
        (":kind rdfs:subPropertyOf rdf:type .", "beyond OWL 2 DL"),
        (":A <http://www.w3.org/ns/shacl#rule> [] .", "SHACL"),
        (":A <http://spinrdf.org/spin#rule> [] .", "SPIN"),
    ],
)
def test_what_is_not_understood_is_a_gap(body, words, tmp_path):
    report = check(tmp_path, turtle(body), "o.ttl")
    first = report.diagnostics[0]
    assert (report.exit_code, first.code, first.line) == (3, "unsupported-construct", 2)
    assert words in first.message


@pytest.mark.parametrize("stanza", ["[Term]\nrelationshp: r X:1", "[Typedef]\nunion_of: X:2"])
def test_so_is_an_odd_tag_in_obo(stanza, tmp_path):
    report = check(tmp_path, f"{stanza}\nid: X:1\nname: one\nis_obsolete: true\n")
    assert (report.exit_code, [own.line for own in report.diagnostics]) == (3, [2])


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE rdf:RDF [<!ENTITY x SYSTEM "{}">]>',
        '<!DOCTYPE rdf:RDF SYSTEM "{}">',
        '<!DOCTYPE rdf:RDF [<!ENTITY % more SYSTEM "{}"> %more;]>',
    ],
)
@pytest.mark.parametrize("body", ['<Box rdf:about="&x;"/>', "<Box><name>&x;</name></Box>"])
def test_no_external_entity_is_read(doctype, body, tmp_path):
    (outside := tmp_path / "outside.dtd").write_text('<!ENTITY x "hidden">')
    report = check(tmp_path, rdf_xml(body, doctype.format(outside.as_uri())))
    assert report.exit_code == 2 and "`x` is outside this file" in report.diagnostics[0].message


def hostile_files():
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    shared = "".join(f"_:n{n} owl:unionOf (_:n{n + 1} _:n{n + 1}) .\n" for n in range(60))
    many = 150_000

    def nested(opening, times):
        return functional(f"SubClassOf(:A {opening * times} :A{')' * times})")

    return {
        "entity-text": [
            rdf_xml("<Box><a>&e12;</a></Box>", f'<!DOCTYPE r [<!ENTITY e0 "ha">{laughs}]>'),
            rdf_xml(
                f'<Box rdf:value="{"&e;" * many}"/>', f'<!DOCTYPE r [<!ENTITY e "{"a" * many}">]>'
            ),
        ],
        "nesting": [
            rdf_xml("<Box><in>" * many + "</in></Box>" * many),
            turtle(":a :p " + "[ :p " * many),
            turtle(":a :p " + "(" * many),
            nested("ObjectComplementOf(", many),
            OWL_XML.format("<SubClassOf>" * many + "</SubClassOf>" * many),
        ],
        "list-length": [
            turtle(f":A owl:oneOf ({':a ' * many}) ."),
            functional(f"DisjointClasses({':A ' * many})"),
        ],
        "unfolding": [
            turtle(f":A rdfs:subClassOf _:n0 .\n{shared}_:n60 owl:complementOf :B ."),
            nested("ObjectMinCardinality(1000000000 :r ", 1),
            nested("ObjectMinCardinality(50 :r ", 20),
            nested("ObjectExactCardinality(1 :r ", 90),
        ],
    }


CAPPED = """
import resource, sys, chaseterm
resource.setrlimit(resource.RLIMIT_AS, (1 << 29, 1 << 29))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sys.argv[1:]:
    print(chaseterm.check([path]).to_json())
"""


@pytest.mark.linux
def test_limits_hold_under_a_cap_on_memory_and_time(tmp_path):
    cases = [(limit, text) for limit, texts in hostile_files().items() for text in texts]
    paths = [tmp_path / f"{number}.owl" for number in range(len(cases))]
    for path, (_, text) in zip(paths, cases, strict=True):
        path.write_text(text)
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for (limit, _), report in zip(cases, map(json.loads, done.stdout.splitlines()), strict=True):
        assert report["verdict"] == "unknown"
        assert f"`limits.{limit}`" in report["diagnostics"][0]["message"]


def test_a_limit_can_be_raised(tmp_path):
    text = functional(f"SubClassOf(:A {'ObjectComplementOf(' * 102}:A{')' * 103}", PARENTS)
    assert check(tmp_path, text).exit_code == 2
    (tmp_path / "chaseterm.toml").write_text("limits.nesting = 150")
    assert check(tmp_path, text).exit_code == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_random_edits_never_make_a_reader_fail(seed):
    rng, text = random.Random(seed), SEEDS[seed]
    for _ in range(60_000 // len(text)):
        start, end, new = mutate(rng, text, ";&^@{}")
        check_reading(dialect_named("owl"), text[:start] + new + text[end:])
