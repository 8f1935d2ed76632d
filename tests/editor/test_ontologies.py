"""Ontologies, whose languages belong to other extensions."""

import pytest
from playwright.sync_api import expect

from tests.editor.window import write_files
from tests.support.ontologies import KIN, TURTLE

pytestmark = pytest.mark.editor

HEADER = "<http://purl.obolibrary.org/obo/kin.owl> a owl:Ontology ."
UNDECLARED = TURTLE.replace(HEADER, "")


def language(window):
    return window.page.locator('[id="status.editor.mode"]')


def test_a_turtle_ontology_is_warned_of_explained_and_fixed(window):
    window.create("kin.ttl", TURTLE)
    window.expect_verdict("Does not terminate")
    expect(window.squiggles("warning")).to_have_count(1)
    expect(language(window)).to_have_text("Plain Text")
    window.go_to(10, 93)
    hover = window.hover("is a class")
    expect(hover).to_contain_text("Person EquivalentTo 'has parent' some Person")

    window.apply_fix("Keep only")
    window.expect_verdict("Terminates")
    expect(window.squiggles("warning")).to_have_count(0)
    window.expect_text("] rdfs:subClassOf :KIN_1 .")

    window.press("Control+z")
    window.expect_verdict("Does not terminate")
    window.run("chaseterm: Show the Cycle")
    expect(window.view.locator(".node text")).to_have_text(["Person"])


@pytest.mark.parametrize(("name", "mode"), [("kin.owl", "XML"), ("kin.obo", "Plain Text")])
def test_an_ontology_keeps_its_language_and_gets_no_formatter(window, name, mode):
    window.create(name, KIN[name])
    window.expect_verdict("Does not terminate")
    expect(window.squiggles("warning").first).to_be_visible()
    expect(language(window)).to_have_text(mode)
    window.press("Control+Shift+i")
    expect(window.page.get_by_text("There is no formatter").first).to_be_visible()

    window.press("Escape")
    window.run("chaseterm: Restart the Server")
    window.editor.click()
    window.press("Control+End")
    window.type("<")
    window.expect_verdict("Unknown")


def test_rdf_is_left_alone_until_it_declares_an_ontology(window):
    window.create("started.tgd", "A(?x) -> B(?x) .\n")
    window.expect_verdict("Terminates")
    window.create("later.ttl", UNDECLARED)
    window.go_to(5)
    expect(window.status).to_be_hidden()
    expect(window.squiggles("warning")).to_have_count(0)
    window.type(":kin a owl:Ontology .")
    window.expect_verdict("Does not terminate")
    expect(window.squiggles("warning")).to_have_count(1)
    expect(language(window)).to_have_text("Plain Text")


def test_rdf_that_a_configuration_lists_is_checked(window):
    files = {"chaseterm.toml": 'files = ["listed.ttl"]', "listed.ttl": UNDECLARED}
    write_files(window.folder / "configured", files | {"others.ttl": UNDECLARED})
    window.open("others.ttl")
    window.open("listed.ttl")
    window.expect_verdict("Does not terminate")
    expect(language(window)).to_have_text("Plain Text")
    window.open("others.ttl")
    expect(window.status).to_be_hidden()


def test_an_ontology_too_large_for_extensions_is_pointed_to_the_command(window):
    padding = f"# {'-' * 100_000}\n" * 530
    files = {"bulk.ttl": UNDECLARED + padding, "huge.ttl": TURTLE + padding}
    write_files(window.folder, files)
    for name in files:
        window.ask_for(name)
    expect(window.notifications).to_contain_text("chaseterm check huge.ttl")
    expect(window.notifications).not_to_contain_text("bulk.ttl")
    for name in files:
        (window.folder / name).unlink()
