"""Axioms are weakened or taken out, and all other text stays."""

import random
from collections import Counter
from difflib import SequenceMatcher

import pytest

from chaseterm.assist.editing.rewriting import replaced
from chaseterm.syntax.dialects.owl.axioms import SubClass
from tests.owl import EVERY_CONSTRUCT, PARENTS, check, document, functional, rdf_xml, turtle
from tests.owl.samples import CROWDED_TURTLE, CROWDED_XML, SOME, SOME_XML
from tests.support.command import run, write
from tests.support.environment import corpus_text


def check_amendments(text, rng, rounds):
    """Gives how many of each kind it has made."""
    before, made = document(text), Counter()
    originals = [own.statement.original for own in before.statements() if own.statement.original]
    choices = [(own, list(own.amendments())) for own in originals]
    for _ in range(rounds):
        share = rng.choice([0.15, 0.5, 1])
        picked = [(own, rng.choice(its)) for own, its in choices if its and rng.random() < share]
        patches = before.dialect.patches(before.scanned, [change for _, change in picked])
        after = document(replaced(text, patches)).scanned
        assert (after.refusal, after.problems) == (None, before.scanned.problems)
        assert after.labels == before.scanned.labels
        expected = Counter(written.axiom for written in before.scanned.axioms)
        found = Counter(written.axiom for written in after.axioms)
        for own, change in picked:
            expected[axiom := own.written.axiom] -= 1
            if change.kind == "weaken-equivalence":
                ways = SubClass(*axiom.classes), SubClass(*axiom.classes[::-1])
                (kept,) = (way for way in ways if f"`{own._formula(way)}`" in change.action)
                assert not any(rule.existentials for rule in change.rules)
                expected[kept] += 1
            made[change.kind] += 1
        assert found == +expected
        assert after.text.count("# ") == text.count("# ")
    return made


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    "text",
    [CROWDED_TURTLE, CROWDED_XML, EVERY_CONSTRUCT.read_text("utf-8")],
    ids=["ttl", "rdf", "ofn"],
)
def test_any_set_of_amendments_changes_just_those_axioms(text, line_end):
    made = check_amendments(
        text.replace("\n", line_end), random.Random(1), 5 if len(text) > 3000 else 25
    )
    assert made["weaken-equivalence"] > 1 < made["remove-axiom"]


@pytest.mark.shared
@pytest.mark.parametrize(
    "name", ["travel.owl", "stock-exchange.owl", "adolena.owl", "gist-core.ttl"]
)
def test_in_real_files_too(name):
    assert check_amendments(corpus_text("owl", name), random.Random(2), 2)["remove-axiom"] > 5


def fixed(folder, name, text, *options):
    write(folder, {name: text})
    result = run("fix", "--unsafe", name, *options, cwd=folder)
    return result, (folder / name).read_bytes().decode()


OBO = "[Term]\nid: O:1\nintersection_of: O:2\nname: one\nintersection_of: r O:1 ! one\n"
EDITS = {
    "o.ttl": (
        turtle(
            f":A a owl:Class ; # kept\n  rdfs:subClassOf :B ,\n    {SOME} ;\n  rdfs:label 'A' ."
        ),
        turtle(":A a owl:Class ; # kept\n  rdfs:subClassOf :B ;\n  rdfs:label 'A' ."),
    ),
    "e.ttl": (
        turtle(f":A a owl:Class ;\n  owl:equivalentClass {SOME} ."),
        turtle(f":A a owl:Class .\n\n{SOME} rdfs:subClassOf :A ."),
    ),
    "e.ofn": (
        functional("EquivalentClasses(Annotation(:n 'x') :A ObjectSomeValuesFrom(:r :A))").replace(
            "'", '"'
        ),
        functional('SubClassOf(Annotation(:n "x") ObjectSomeValuesFrom(:r :A) :A)'),
    ),
    "o.ofn": (functional("# kept", f"  {PARENTS}", "# too"), functional("# kept", "# too")),
    "e.rdf": (
        rdf_xml(
            f'<owl:Class rdf:about="#A">\n  <owl:equivalentClass>\n    {SOME_XML}\n'
            "  </owl:equivalentClass>\n</owl:Class>"
        ),
        rdf_xml(
            '<owl:Class rdf:about="#A">\n</owl:Class>\n\n<owl:Restriction>\n'
            '  <owl:onProperty rdf:resource="#r"/>\n  <owl:someValuesFrom rdf:resource="#A"/>\n'
            '  <rdfs:subClassOf rdf:resource="#A"/>\n</owl:Restriction>'
        ),
    ),
    "o.obo": (OBO, "[Term]\nid: O:1\nname: one\n"),
}


@pytest.mark.parametrize("name", EDITS)
def test_fix_makes_the_mildest_edit(name, tmp_path):
    before, after = (f"\ufeff{text}".replace("\n", "\r\n") for text in EDITS[name])
    result, text = fixed(tmp_path, name, before)
    assert (result.code, text) == (0, after)
    assert "changes the meaning: it no longer says that " in result.err


@pytest.mark.parametrize(
    "body",
    [
        ":A rdfs:subClassOf _:some . _:some owl:onProperty :r ; owl:someValuesFrom :A .",
        f":A rdfs:subClassOf {SOME} . [] a owl:Axiom ; owl:annotatedSource :A ;"
        f" rdfs:label 1 ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget {SOME} .",
    ],
    ids=["scattered", "annotated"],
)
def test_what_is_not_one_stretch_is_listed(body, tmp_path):
    text = turtle(f"{body}\n:B rdfs:subClassOf {SOME.replace(':A', ':B')} .")
    result, after = fixed(tmp_path, "o.ttl", text)
    assert (result.code, after) == (1, text)
    assert "by hand" in result.err and "\n  o.ttl, line 2: A SubClassOf r some A\n" in result.err
    assert (
        "= fix: change `A SubClassOf r some A` on line 2 by hand"
        in run("check", tmp_path / "o.ttl").out
    )


def test_an_axiom_in_an_entity_is_listed_too(tmp_path):
    doctype = f"<!DOCTYPE r [<!ENTITY e '<rdfs:subClassOf>{SOME_XML}</rdfs:subClassOf><a>1</a>'>]>"
    result, after = fixed(tmp_path, "o.owl", text := rdf_xml('<Box rdf:ID="A">&e;</Box>', doctype))
    assert (result.code, after) == (1, text) and "by hand" in result.err


def test_nothing_changes_the_meaning_unasked(tmp_path):
    write(tmp_path, {"o.ofn": (text := functional(PARENTS))})
    assert run("fix", "o.ofn", cwd=tmp_path).code == 1
    assert (tmp_path / "o.ofn").read_text() == text


@pytest.mark.shared
@pytest.mark.parametrize("name", ["stock-exchange.owl", "fibo-contracts.rdf", "bike.owl"])
def test_real_ontologies_lose_only_whole_axioms(name, tmp_path):
    before = corpus_text("owl", name)
    _, after = fixed(tmp_path, name, before)
    report = check(tmp_path, after, name)
    assert (report.blamed, report.exit_code) == ((), 3 if "fibo" in name else 0)
    changes = SequenceMatcher(None, before.splitlines(), after.splitlines()).get_opcodes()
    assert 0 < sum(kind != "equal" for kind, *_ in changes) <= 3
