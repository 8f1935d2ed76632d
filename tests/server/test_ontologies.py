"""Ontologies through the server. An edit is read after a pause, so tests make theirs together."""

import json
import re

import pytest

import chaseterm
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.syntax.dialect import ScannedFile
from chaseterm.workspace.workspace import Workspace
from tests.support.command import run, write
from tests.support.lsp import Client, ResponseError, applied, at, covered
from tests.support.ontologies import BASE, KIN, TURTLE

ENDLESS = "does-not-terminate"
TOP = {"line": 0, "character": 0}
ALL = {"start": TOP, "end": {"line": 999, "character": 0}}
LAYOUT = {"options": {"tabSize": 2, "insertSpaces": True}}
PREFIXES = TURTLE[: TURTLE.index("\n\n") + 1]
IMPORTING = f"""{PREFIXES}<{BASE}a.owl> a owl:Ontology ; owl:imports <{BASE}kin.owl> .
:KIN_5 rdfs:subClassOf :KIN_1 .
"""
HARMLESS = f"{PREFIXES}<{BASE}kin.owl> a owl:Ontology .\n"
CATALOG = f"""<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
<uri name="{BASE}kin.owl" uri="chosen.ttl"/></catalog>"""


@pytest.fixture(scope="module")
def _shared_client():
    with Client(capabilities={"textDocument": {"codeAction": {"disabledSupport": True}}}) as client:
        yield client


def opened(client, name, text):
    write(client.root, {name: text})
    return client.open(name, language="plaintext")


def last(text, name):
    """A position inside the last mention of `KIN_1`, say, which OBO spells `KIN:1`."""
    *_, found = re.finditer(name.replace("_", "[_:]"), text)
    return at(text, text[: found.start()], found.start() + 2)


def actions(client, uri):
    [warning] = client.diagnostics(uri, verdict=ENDLESS)
    return client.on("codeAction", uri, range=warning["range"], context={"diagnostics": [warning]})


def explained(client, uri, position=TOP):
    params = {"textDocument": {"uri": uri}, "position": position, "width": 4}
    return client.request("chaseterm/explain", params)


def report(client, *names):
    changes = [{"uri": (client.root / name).as_uri(), "type": 2} for name in names]
    client.notify("workspace/didChangeWatchedFiles", {"changes": changes})


@pytest.mark.parametrize("name", KIN)
def test_names_are_explained_and_found(client, name):
    uri = opened(client, name, text := KIN[name])
    [warning] = client.diagnostics(uri, verdict=chaseterm.check(client.root / name).verdict)
    assert re.match(
        r"<?(owl:)?(equivalentClass|intersection_of)", covered(text, warning["range"]), re.I
    )

    person = last(text, "KIN_1")  # after an emoji
    hover = client.on("hover", uri, person)
    assert re.search("KIN[_:]1$", covered(text, hover["range"]))
    assert f"`Person` is a class, `{BASE}KIN_1`" in hover["contents"]["value"]
    assert "`Bébé🙂 SubClassOf Person`" in hover["contents"]["value"]
    parent = client.on("hover", uri, last(text, "KIN_9"))["contents"]["value"]
    assert "`'has parent'` is a property" in parent and "on a cycle" in parent

    [definition] = client.on("definition", uri, person)
    uses = client.on("references", uri, person, context={"includeDeclaration": True})
    assert len(uses) == len(re.findall("KIN[_:]1", text)) and uses[0] == definition
    highlights = client.on("documentHighlight", uri, person)
    assert [own["range"] for own in highlights] == [own["range"] for own in uses]
    assert client.on("codeLens", uri)[0]["command"]["command"] == "chaseterm.showCycle"
    labels = {node["label"] for node in explained(client, uri)["nodes"]}
    assert labels >= {"Person", "subject of 'has parent'", "object of 'has parent'"}


@pytest.mark.parametrize("name", KIN)
@pytest.mark.parametrize("state", ["sound", "half-typed", "empty"])
def test_what_belongs_to_the_syntax_is_left_to_other_servers(client, name, state):
    whole = KIN[name]
    text = {"sound": whole, "half-typed": whole[: whole.index("🙂")] + "\n[", "empty": ""}[state]
    uri, place = opened(client, name, text), last(text, "KIN_1") if text else TOP
    [message] = client.diagnostics(uri, verdict=ENDLESS if state == "sound" else "unknown")
    assert (message["code"] == "syntax-error") == (state != "sound")
    for method in ("documentSymbol", "foldingRange", "inlayHint", "formatting", "rangeFormatting"):
        assert client.on(method, uri, range=ALL, **LAYOUT) == []
    assert client.on("semanticTokens/full", uri) == {"data": []}
    assert client.on("completion", uri, place) is client.on("signatureHelp", uri, place) is None
    assert client.on("documentHighlight", uri, TOP) is None
    assert client.request("workspace/symbol", {"query": ""}) == []
    for method in ("prepareRename", "rename"):
        with pytest.raises(ResponseError, match="names in an ontology cannot be renamed"):
            client.on(method, uri, place, newName="Human")
    if state != "sound":
        assert client.on("hover", uri, place) is explained(client, uri, place) is None
        assert client.on("codeAction", uri, range=ALL, context={"diagnostics": []}) == []


def test_each_fix_ends_the_warning(client):
    fixed = {}
    for name, text in KIN.items():
        offered = actions(client, uri := opened(client, name, text))
        kinds = ["Take"] if name == "kin.obo" else ["Keep", "Take"]
        assert [action["title"].split()[0] for action in offered] == kinds
        for kind, action in zip(kinds, offered, strict=True):
            copy = opened(client, f"{kind}/{name}", text)
            fixed[copy] = applied(text, action["edit"]["changes"][uri])
    for uri, text in fixed.items():
        client.change(uri, text)
    for uri in fixed:
        assert client.diagnostics(uri, verdict="terminates") == []


def test_a_scattered_axiom_is_left_to_the_author(client):
    scattered = """:A rdfs:subClassOf _:r .
:B a owl:Class .
_:r a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :A .
"""
    [action] = actions(client, opened(client, "a.ttl", HARMLESS + scattered))
    assert "`A SubClassOf p some A` on line 5 by hand" in action["disabled"]["reason"]
    assert "edit" not in action


def test_nothing_shows_of_the_translation(client):
    text = f"""Prefix(:=<{BASE}>) Ontology(
SubClassOf(:A ObjectSomeValuesFrom(:p ObjectAllValuesFrom(:q ObjectSomeValuesFrom(:r :A))))
SubClassOf(:B ObjectSomeValuesFrom(:q :C))
SubClassOf(ObjectSomeValuesFrom(ObjectInverseOf(:p) :A) :B)
SubClassOf(owl:Thing :Anything))"""
    uri = opened(client, "a.ofn", text)
    client.status(uri, verdict=ENDLESS)
    view = explained(client, uri)
    assert any(node["label"].startswith("(q only ") for node in view["nodes"])
    assert not re.search(r"http:|\) [0-9a-f]{8}", json.dumps(view))
    assert "Anything" not in client.on("hover", uri, at(text, ":C"))["contents"]["value"]


def test_the_verdict_follows_imports_on_disk(client):
    uri = opened(client, "a.ttl", IMPORTING)
    assert "import is not read" in client.diagnostics(uri, verdict="unknown")[0]["message"]

    def expect(files, verdict):
        write(client.root, files)
        report(client, *files)
        client.status(uri, verdict=verdict)
        assert chaseterm.check(client.root / "a.ttl").verdict == verdict

    expect({"nearby.owl": HARMLESS}, "terminates")
    expect({"nearby.owl": KIN["kin.owl"]}, ENDLESS)
    nearby, person = (client.root / "nearby.owl").as_uri(), last(IMPORTING, "KIN_1")
    assert "`Person` is a class" in client.on("hover", uri, person)["contents"]["value"]
    for place, line in [(person, 8), (at(IMPORTING, "kin.owl"), 0)]:
        [found] = client.on("definition", uri, place)
        assert (found["uri"], found["range"]["start"]["line"]) == (nearby, line)
    expect({"chosen.ttl": HARMLESS, "catalog-v001.xml": CATALOG}, "terminates")
    expect({"catalog-v001.xml": CATALOG.replace("chosen.ttl", "nearby.owl")}, ENDLESS)


def test_warnings_stay_while_the_text_is_broken(client):
    uri = opened(client, "kin.ttl", TURTLE)
    [warning] = client.diagnostics(uri)
    client.change(uri, ":KIN_4 a\n", TOP)
    assert client.on("hover", uri, TOP) is None  # it waits for so small a file
    error, kept = client.diagnostics(uri, verdict="unknown")
    assert (error["code"], kept["message"]) == ("syntax-error", warning["message"])
    assert kept["range"]["start"]["line"] == warning["range"]["start"]["line"] + 1


def test_a_known_cycle_is_a_hint(client):
    write(
        client.root, {"kin.ttl": TURTLE, "chaseterm.toml": 'files = "*.ttl"\nbaseline = "b.json"'}
    )
    assert run("check", "--write-baseline", "b.json", cwd=client.root).code == 0
    uri = client.open("kin.ttl", "\n" + TURTLE.replace('"Person"', '"Human"'))
    assert [item["severity"] for item in client.diagnostics(uri, verdict=ENDLESS)] == [4]


def finish_load(workspace, rule_set):
    while rule_set.lags():
        workspace.next_task(rule_set, lambda *_: None).run(Job())()


def test_a_new_import_reaches_each_set_whichever_reads_the_file(tmp_path):
    sets = "".join(f'rule-sets.{name}.files = ["a.ttl"]\n' for name in "xy")
    before = IMPORTING.replace(f"; owl:imports <{BASE}kin.owl>", "")
    write(tmp_path, {"chaseterm.toml": sets, "a.ttl": before, "kin.owl": KIN["kin.owl"]})
    workspace = Workspace([tmp_path], lazy=True)
    workspace.open("a", tmp_path / "a.ttl", before)
    for rule_set in workspace.rule_sets:
        finish_load(workspace, rule_set)
    workspace.edit("a", 0, len(before), IMPORTING)
    for rule_set in workspace.rule_sets:
        finish_load(workspace, rule_set)
    assert [s.settle(Job()).verdict for s in workspace.rule_sets] == [ENDLESS, ENDLESS]


def test_keys_share_one_reading_and_leave_the_imports_read(tmp_path):
    write(tmp_path, {"a.ttl": IMPORTING, "kin.owl": KIN["kin.owl"]})
    workspace = Workspace([tmp_path], lazy=True)
    workspace.open("a", tmp_path / "a.ttl", IMPORTING)
    [rule_set] = workspace.rule_sets
    finish_load(workspace, rule_set)
    own, imported = (file.document for file in rule_set.files)
    tasks = []
    for key in "# é\n"[::-1]:
        workspace.edit("a", 0, 0, key)
        tasks.append(workspace.next_task(rule_set, lambda *_: None))
    assert [file.document for file in rule_set.files] == [own, imported]
    assert [task.is_wanted() for task in tasks] == [False, False, False, True]

    tasks[0].run(Job())()
    assert rule_set.lags()
    tasks[-1].run(Job())()
    assert not rule_set.lags() and rule_set.settle(Job()).verdict == ENDLESS
    assert rule_set.files[0].document.full_text() == "# é\n" + IMPORTING
    assert rule_set.files[1].document is imported

    (job := Job()).cancel()
    with pytest.raises(Cancelled):
        own.dialect.read_together([ScannedFile("a", None, own.scanned)], job)
