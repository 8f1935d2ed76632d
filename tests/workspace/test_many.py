"""Rule sets of many facts, and of many files."""

import random
from collections import Counter

import pytest

from chaseterm.analysis.graph.components import Components
from chaseterm.analysis.graph.positions import PositionGraph
from chaseterm.assist import cycle_choice
from chaseterm.data import facts as fact_store
from chaseterm.generate.rules import RuleParameters, generate_rules
from chaseterm.model.choices import Choices
from chaseterm.model.gaps import GapKind
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Constant, Predicate
from chaseterm.model.shapes import shape_of_row
from chaseterm.syntax import bulk, document
from chaseterm.syntax.reading import facts_of
from chaseterm.workspace import facts
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.loading import open_data, rule_set_of_files
from chaseterm.workspace.options import Options
from chaseterm.workspace.statements import Statements
from tests.support.command import run, write

ARITIES = {"p": 1, "q": 3, "w": 9}


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(bulk, "_FEW", 0)
    monkeypatch.setattr(document, "BLOCK_SIZE", 200)
    monkeypatch.setattr(facts, "PIECE", 7)
    monkeypatch.setattr(fact_store, "PIECE", 7)


def random_facts(rng, count, values):
    def atom():
        name = rng.choice([*ARITIES])
        return f"{name}({', '.join(rng.choices(values, k=ARITIES[name]))})"

    return "".join(f"{atom()}{f', {atom()}' * (rng.random() < 0.05)}.\n" for _ in range(count))


def written_facts(file):
    return [fact for s in file.document.statements() for fact in facts_of(s.statement, s.id)]


def shape_counts(atoms, predicate, constants):
    rows = {atom.terms for atom in atoms if atom.predicate == predicate}
    values = ([t.text if isinstance(t, Constant) else t for t in row] for row in rows)
    return Counter(shape_of_row(row, constants) for row in values)


@pytest.mark.parametrize("seed", range(4))
def test_no_fact_is_lost_or_counted_twice_under_edits(seed):
    rng, values = random.Random(seed), ["a", "b", "<b>", '"c"', "1", "01", *["X"] * (seed % 2)]
    file = RuleFile("a.dlgp", None, random_facts(rng, 150, values))
    rule_set = rule_set_of_files("a", [file], Options(Choices(assume="data")))
    for _ in range(6):
        held, atoms = rule_set.statements.contents.facts, written_facts(file)
        assert Counter(held.of()) == Counter(atoms)
        for predicate in map(Predicate._make, ARITIES.items()):
            for constants in (frozenset(), frozenset("a1")):
                assert held.shapes(predicate, constants) == shape_counts(
                    atoms, predicate, constants
                )
        line = rng.randrange(100)
        span = map(file.text.line_start, (line, line + rng.randrange(9)))
        rule_set.apply(file.edit(*span, random_facts(rng, 3, values)))


@pytest.mark.parametrize("name", ["d.tgd", "d.dlgp"])
def test_a_file_of_facts_as_data_has_each_row_once(name, tmp_path):
    text = random_facts(random.Random(0), 300, ["a", "b", '"c"', "1", '"d\\n"'])
    source = open_data(str(write(tmp_path, {name: text}) / name))
    atoms, predicates = written_facts(RuleFile(name, None, text)), ARITIES.items()
    source.resolve(list(map(Predicate._make, predicates)), Job())
    for predicate in map(Predicate._make, predicates):
        found = source.shapes(predicate, ("a",), Job())
        assert found.counts == shape_counts(atoms, predicate, {"a"})


@pytest.mark.parametrize(("last", "clashes"), [('"7"', True), ('"c7"', True), ('"d"', False)])
def test_a_text_of_two_kinds_is_noticed_among_many_facts(last, clashes):
    text = "".join(f"p(c{n}, {n}).\n" for n in range(100)) + f"p({last}, 1).\n" * 30
    rule_set = rule_set_of_files(
        "a", [RuleFile("a.dlgp", None, text)], Options(Choices(assume="data"))
    )
    assert [gap.kind for gap in rule_set.setting().gaps] == [GapKind.MERGED_VALUES] * clashes


def test_statements_are_found_in_their_files_after_edits():
    rng = random.Random(0)
    files = [RuleFile(f"{n}.tgd", None, "p(?x) -> q(?x) .\n" * (n % 4 * 9)) for n in range(12)]
    rng.shuffle(files)
    rule_set = rule_set_of_files("a", files, Options())
    for number in range(20):
        rule_set.apply(rng.choice(files).edit(0, 0, f"r{number}(?x) -> q(?x) .\n"))
        homes = {id_: file for file in files for id_, _ in file.document.entries()}
        assert {id_: rule_set.statements.file_of(id_) for id_ in homes} == homes
        assert sorted(homes, key=rule_set.statements.order) == list(homes)


def test_a_folder_blames_each_rule_in_its_own_file(tmp_path):
    rules = {f"{n:03}.tgd": f"\np{n}(?x, ?y) -> p{(n + 1) % 150}(?y, ?z) ." for n in range(150)}
    report = run("check", ".", "--format", "json", cwd=write(tmp_path, rules)).json
    assert report["blamed"] == [{"file": name, "line": 2} for name in rules]


@pytest.mark.parametrize("oblivious", [False, True])
def test_a_dense_graph_counts_its_edges_by_template_as_it_would_one_by_one(oblivious):
    lines = list(generate_rules(RuleParameters(1500, 12, linear=True)))
    lines += ["a(?x, ?y), b(?y) -> a(?y, ?z), b(?z) .\n", "c(?x) -> d(?x, ?z) .\n"]
    file = RuleFile("a.tgd", None, "".join(lines))
    graph = PositionGraph(Statements([file], oblivious).engine.rules, oblivious)

    def counts(components):
        return {frozenset(c.nodes): (c.rules, c.inventors) for c in components.of.values()}

    assert counts(graph.components) == counts(Components(graph.edges))
    largest = max(graph.components.special, key=lambda component: len(component.nodes))
    assert list(largest.rules) == sorted(largest.rules)  # which shows how they were counted


def test_many_files_together_have_a_bounded_number_of_messages(tmp_path, monkeypatch):
    monkeypatch.setattr(cycle_choice, "_MOST_IN_ALL", 20)
    rules = {f"{n}.tgd": f"p{n}(?x, ?y) -> p{n}(?y, ?z) ." for n in range(150)}
    report = run("check", ".", "--format", "json", cwd=write(tmp_path, rules)).json
    assert (len(report["blamed"]), len(report["diagnostics"])) == (150, 21)
    assert any("130 more rules" in found["message"] for found in report["diagnostics"])


def test_a_file_counts_once_whatever_links_lead_to_it(tmp_path):
    write(tmp_path, {"real/a.tgd": "p(?x) -> q(?x) ."})
    (tmp_path / "linked").symlink_to("real")
    (tmp_path / "b.tgd").symlink_to("real/a.tgd")
    paths = ".", "linked/a.tgd", "b.tgd", "linked/../real/a.tgd", tmp_path / "real/a.tgd"
    assert run("check", *paths, "--format", "json", cwd=tmp_path).json["rules"] == 1
