"""The readers, held against rdflib and the OWL API."""

import subprocess
from collections import Counter, defaultdict
from pathlib import Path

import pytest

import chaseterm
from chaseterm.model.limits import Limits
from chaseterm.syntax.dialects.owl.ontology import Ontology
from chaseterm.syntax.dialects.owl.reading import read_syntax
from chaseterm.syntax.dialects.owl.triples import Literal
from tests.owl import EVERY_CONSTRUCT, meaning
from tests.owl.samples import OBO, ODD_TURTLE, ODD_XML
from tests.support.environment import corpus_text, program

JARS = Path("/usr/share/java")
SYNTAXES = "owl", "ttl", "nt", "ofn", "owx"
RDF_FILES = """
    adolena.owl bfo-core.owl bfo-core.ttl bike.owl fibo-contracts.rdf gist-core.ttl pato-base.owl.gz
    pmdco-full.ttl.gz ro.owl.gz ssn-observation.ttl stock-exchange.owl univ-bench.owl
    wine/food.owl wine/wine.owl
"""


def fingerprints(triples):
    """The same for graphs that differ only in their blank nodes, which are numbers."""
    triples, colours = set(triples), defaultdict(int)

    def colour(node):
        return colours[node] if isinstance(node, int) else node

    blank = [triple for triple in triples if int in map(type, triple)]
    for _ in range(12):
        around = defaultdict(Counter)
        for subject, name, value in blank:
            around[subject]["to", name, colour(value)] += 1
            around[value]["from", name, colour(subject)] += 1
        colours = {node: hash(frozenset(own.items())) for node, own in around.items()}
    return Counter(tuple(map(colour, triple)) for triple in triples)


def check_against_rdflib(text, monkeypatch):
    rdflib = pytest.importorskip("rdflib")
    monkeypatch.setattr(rdflib, "NORMALIZE_LITERALS", False)
    numbers = {}

    def plain(node):
        if isinstance(node, rdflib.Literal):
            return Literal(str(node), str(node.datatype or ""), node.language or "")
        return (
            numbers.setdefault(node, len(numbers)) if isinstance(node, rdflib.BNode) else str(node)
        )

    syntax = "xml" if text.lstrip().startswith(("<?", "<!", "<rdf")) else "turtle"
    theirs = [tuple(map(plain, own)) for own in rdflib.Graph().parse(data=text, format=syntax)]
    read_syntax(ontology := Ontology("o", text, Limits(), None))
    assert len(theirs) > 20
    assert fingerprints(own[:3] for own in ontology.triples) == fingerprints(theirs)


@pytest.mark.engine
@pytest.mark.shared
@pytest.mark.parametrize("name", RDF_FILES.split())
def test_the_corpus_has_the_triples_that_rdflib_finds(name, monkeypatch):
    check_against_rdflib(corpus_text("owl", name), monkeypatch)


@pytest.mark.engine
@pytest.mark.parametrize("text", [ODD_XML, ODD_TURTLE], ids=["RDF/XML", "Turtle"])
def test_rare_forms_too(text, monkeypatch):
    check_against_rdflib(text, monkeypatch)


def rewrite(*pairs):
    if not (JARS / "owlapi-apibinding.jar").exists():
        pytest.skip("the OWL API is not installed (.ci/install-tools installs it)")
    source = Path(__file__).with_name("Rewrite.java")
    files = (file for pair in pairs for file in pair)
    done = subprocess.run([program("java"), "-cp", JARS / "*", source, *files], capture_output=True)
    assert done.returncode == 0, done.stderr.decode()[-3000:]


def check_alike(source, targets):
    rewrite(*((source, target) for target in targets))
    expected, verdict = meaning(source.read_text()), chaseterm.check([source]).verdict
    assert len(expected) > 20
    for target in targets:
        assert meaning(target.read_text()) == expected, target.name
        assert chaseterm.check([target]).verdict == verdict


@pytest.mark.engine
def test_every_construct_has_one_meaning_in_each_syntax(tmp_path, impatient):
    check_alike(EVERY_CONSTRUCT, [tmp_path / f"shop.{suffix}" for suffix in SYNTAXES])


@pytest.mark.engine
@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "syntaxes"),
    [
        ("gist-core.ttl", SYNTAXES),
        ("travel.owl", SYNTAXES),
        ("univ-bench.owl", SYNTAXES),
        ("adolena.owl", SYNTAXES),
        ("pmdco-full.ttl.gz", ["ofn"]),
        ("ro.owl.gz", ["ofn"]),
        ("ro.obo", ["ofn", "obo"]),
        ("pato-base.obo.gz", ["ofn", "obo"]),
        ("pato-base.owl.gz", ["ofn"]),
    ],
)
def test_so_have_real_ontologies(name, syntaxes, tmp_path):
    source = tmp_path / name.removesuffix(".gz")
    # This version of the OWL API does not know `idspace`.
    source.write_text(corpus_text("owl", name).replace("\nidspace:", "\nremark:"))
    check_alike(source, [tmp_path / f"copy.{suffix}" for suffix in syntaxes])


@pytest.mark.engine
def test_obo_means_what_the_owl_api_makes_of_it(tmp_path, impatient):
    (tmp_path / "x.obo").write_text(OBO)
    check_alike(tmp_path / "x.obo", [tmp_path / "x.ofn"])
