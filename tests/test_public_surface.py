"""What programs may rely on. A release may add to these lists, and never take from them."""

import argparse
import dataclasses
import inspect
import json
import pickle

import pytest

import chaseterm
from chaseterm.cli import build_parser
from chaseterm.model.answers import CODES
from chaseterm.workspace.config import load_config
from chaseterm_lsp.features import create_server
from tests.support.command import run, write
from tests.support.environment import ROOT
from tests.support.lsp import Client

DIALECTS = "tgd|chasebench|dlgp|nemo|rulewerk|vadalog|vlog|paper"
READING = f"--dialect={DIALECTS}|chasebench-query|sql"
RULE_SET = (
    f"{READING} --data --assume=any|sources|data --budget "
    "--order=datalog-first|any --engine=nemo|rulewerk|vlog|graal "
    "--chase=semi-oblivious|restricted|oblivious|skolem|standard"
)
GENERATING = "--predicates -o --output --min-arity --max-arity --seed --force"
FLAGS = {
    "": "--version",
    "check": f"{RULE_SET} --format=text|json|sarif|github --stats --method=auto|materialise "
    "--certificate --max-size --baseline --write-baseline",
    "size": f"{RULE_SET} --format=text|json",
    "fix": f"{RULE_SET} --unsafe --diff --use=add-consequences|split-head|drop-implied|typo|"
    "fresh-predicate|unroll|reuse-variable|use-constant|comment-out|fewest",
    "classify": f"{RULE_SET} --format=text|json|csv --each",
    "graph": f"{RULE_SET} --format=dot|svg|json --cycle --width=0|1|2|3|4",
    "simplify": f"{RULE_SET} --static",
    "chase": f"{RULE_SET} --max-atoms",
    "shapes": "--format=text|json --emit-sql --method=auto|scan|exists|memory --rules "
    "-o --output --check",
    "generate rules": f"{GENERATING} --rules --class=simple-linear|linear|SL|L --existential "
    "--family=random|wide|terminating|one-cycle|many-cycles --cycles --unique-variables",
    "generate data": f"{GENERATING} --rows --domain",
    "format": f"{READING} --check",
    "convert": f"{READING} --to={DIALECTS}",
    "explain": "",
    "server": "--stdio",
    "completion": "",
}
ANSWER = (
    "verdict chase order assumes method rules rule_set summary reason why blamed witness "
    "diagnostics stats"
)
FIELDS = {
    "Report": f"{ANSWER} rule_class exit_code size baseline notes",
    "Baseline": "known new gone obstacle",
    "Size": "verdict least most chase order assumes rule_set summary exit_code given notes "
    "predicates rules growth",
    "Count": "least most",
    "Firings": "file line least most",
    "Classification": "rule_set rules classes left_out exit_code",
    "Membership": "holds reason file line",
    "Blame": "file line",
    "Witness": "facts",
    "Diagnostic": "code severity file line column message end_line end_column related baseline",
    "Related": "file line column message",
    "Stats": "n_predicates n_shapes n_nodes n_edges n_special_edges n_special_components "
    "t_parse t_graph t_comp t_shapes partial",
}
CLASSES = "datalog linear guarded frontier-guarded frontier-one sticky warded wa ja agrd msa mfa"
ENDLESS = "R(?x, ?x, ?y) -> R(?y, ?y, ?z) ."

# As the first release wrote them.
SNAPSHOT = """{"version": 1, "shapes": {"R": [[1, 1, 2], [1, "k", 2]]}, "counts": {"R": [3, null]},
"doubtful": {}, "constants": ["k"], "complete": true, "fold_case": false, "mapped": [],
"unread": [], "read_at": 1798000000}"""
BASELINE = """{"version": 1, "rule_sets": {"all": {"chase": "oblivious", "carrying": [],
"inventing": ["R(?x1, ?x1, ?x2) -> R(?x2, ?x2, ?x3)"]}}}"""
CONFIGURATION = """
budget = 30
baseline = "known.json"
[limits]
file-bytes = 1000
statement-length = 1000
nesting = 10
arity = 10
include-depth = 10
shapes = 1000
chase-atoms = 1000
huge-row = 1000
huge-chase = 1000
[rule-sets.all]
files = ["*.tgd"]
exclude = ["old"]
dialect = "tgd"
chase = "oblivious"
assume = "data"
[rule-sets.all.data]
source = "shapes.json"
method = "scan"
nulls = "distinct"
schema = "public"
timeout = 5
header = true
delimiter = ";"
encoding = "utf-8"
blank-rows = "skip"
predicates.A = { table = "a", columns = ["x", 2] }
predicates.B = { query = "SELECT 1" }
predicates.C = { empty = true }
predicates.D = "d"
"""


def missing(wanted, found):
    return set(wanted.split()) - set(found)


def test_python_names():
    assert sorted(chaseterm.__all__) == sorted([*FIELDS, "check", "classify", "size"])
    assert not missing(
        "rules_or_paths dialect budget", inspect.signature(chaseterm.classify).parameters
    )
    parameters = list(inspect.signature(chaseterm.check).parameters)
    assert parameters[:2] == ["rules_or_paths", "data"]
    assert not missing("assume chase order engine dialect budget stats baseline", parameters)
    for name, fields in FIELDS.items():
        assert not missing(fields, (f.name for f in dataclasses.fields(getattr(chaseterm, name))))
    assert chaseterm.check(ENDLESS).blamed == (chaseterm.Blame("<text>", 1),)


def test_a_report_is_a_plain_frozen_dataclass():
    report, line = chaseterm.check(ENDLESS), chaseterm.check(ENDLESS).to_json()
    assert pickle.loads(pickle.dumps(report)) == chaseterm.check(ENDLESS)
    fields = dataclasses.asdict(report)
    assert set(fields) == set(FIELDS["Report"].split())
    assert fields["blamed"] == ({"file": "<text>", "line": 1},)
    assert report.to_json() == dataclasses.replace(report).to_json() == line
    others = dataclasses.replace(report, blamed=(chaseterm.Blame("a", 2), chaseterm.Blame("b", 3)))
    assert json.loads(others.to_json())["blamed"] == list(dataclasses.asdict(others)["blamed"])
    assert chaseterm.check("R(?x").blamed == ()
    with pytest.raises(dataclasses.FrozenInstanceError):
        report.blamed = ()


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    parser = build_parser()
    for word in command.split():
        (inner,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
        parser = inner.choices[word]
    actions = {flag: action for action in parser._actions for flag in action.option_strings}
    assert "--help" in actions
    for flag, _, choices in (wanted.partition("=") for wanted in FLAGS[command].split()):
        assert not missing(choices.replace("|", " "), map(str, actions[flag].choices or ()))


def test_json_fields_and_codes(tmp_path):
    write(tmp_path, {"a.tgd": ENDLESS, "d.tgd": "R(a, a, b) ."})
    report = run(
        "check", "a.tgd", "--format", "json", "--stats", "--certificate", cwd=tmp_path
    ).json
    diagnostic = report["diagnostics"][0]
    assert not missing(f"{ANSWER} class", report)
    assert not missing(FIELDS["Blame"], report["blamed"][0])
    assert not missing(FIELDS["Diagnostic"], diagnostic)
    assert not missing(FIELDS["Related"], diagnostic["related"][0])
    assert not missing(FIELDS["Stats"], report["stats"])
    assert not missing("database lead_in loop_start loop pump", report["certificate"])
    row = run("classify", "a.tgd", "--format", "json", cwd=tmp_path).json
    assert not missing("rule_set rules classes left_out", row)
    assert not missing(CLASSES, row["classes"])
    assert not missing(FIELDS["Membership"], row["classes"]["wa"])
    header = run("classify", "a.tgd", "--format", "csv", cwd=tmp_path).out.split("\n")[0]
    assert not missing(f"rule_set rules left_out {CLASSES} why_wa", header.split(","))
    graph = run("graph", "a.tgd", "--format", "json", cwd=tmp_path).json
    assert not missing("verdict nodes edges", graph)
    assert not missing("source target special on_cycle", graph["edges"][0])
    snapshot = run("shapes", "d.tgd", "--format", "json", cwd=tmp_path).json
    assert (snapshot["version"], snapshot["shapes"]) == (1, {"R": [[1, 1, 2]]})
    assert not missing(
        "non-terminating-cycle latent-cycle unproven-cycle syntax-error arity-mismatch "
        "likely-typo huge-chase unsupported-construct data-unavailable unstratified-negation",
        CODES,
    )


@pytest.mark.parametrize("snapshot", [SNAPSHOT, '{"version": 1, "shapes": {"R": [[1, 1, 2]]}}'])
def test_what_users_have_stored_still_opens(tmp_path, snapshot):
    write(tmp_path, {"a.tgd": ENDLESS, "shapes.json": snapshot, "chaseterm.toml": CONFIGURATION})
    write(tmp_path, {"known.json": BASELINE})
    assert load_config(tmp_path / "chaseterm.toml").rule_sets[0].data_options.timeout == 5
    report = run("check", "--format", "json", cwd=tmp_path).json
    assert (report["verdict"], report["chase"]) == ("does-not-terminate", "oblivious")
    assert report["baseline"] == {"known": 1, "new": [], "gone": [], "obstacle": None}


def test_editor_settings_commands_and_requests(tmp_path):
    offered = json.loads((ROOT / "vscode-extension" / "package.json").read_text())["contributes"]
    settings = (name.removeprefix("chaseterm.") for name in offered["configuration"]["properties"])
    commands = (entry["command"].removeprefix("chaseterm.") for entry in offered["commands"])
    requests = (name.removeprefix("chaseterm/") for name in create_server().protocol.fm.features)
    assert not missing("engine chase order assume budget python trace.server", settings)
    assert not missing(
        "showCycle switch connect refresh disconnect openExample restart showOutput", commands
    )
    assert not missing("connect disconnect refresh claims explain", requests)
    with Client(tmp_path, options={"trusted": True, "settings": {"chase": "oblivious"}}) as client:
        status = client.status(client.open("a.tgd", ENDLESS), chase="oblivious")
    assert not missing(
        "uri version verdict assumes method summary why busy errors ruleSet data", status
    )
