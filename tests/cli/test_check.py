import gzip
import json
import os

import jsonschema
import pytest

import chaseterm
from tests.support.command import run, spawn, write
from tests.support.environment import ROOT, TOOLS

ENDLESS = "Employee(?e) -> reportsTo(?e, ?m) .\nreportsTo(?e, ?m) -> Employee(?m) .\n"
SHAPED = "R(?x, ?x, ?y) -> R(?y, ?y, ?z) .\n"


def check(folder, files, *arguments):
    return run("check", *arguments, cwd=write(folder, files))


def codes(report):
    return [(d["code"], d["severity"], d["line"]) for d in report["diagnostics"]]


def test_the_example_as_a_newcomer_sees_it():
    result = run("check", cwd=ROOT / "examples" / "staff")
    assert result.code == 1
    assert result.out == (
        "error[non-terminating-cycle]: the semi-oblivious chase never ends on your data\n"
        "  --> staff.tgd:4:27\n"
        " 4 | [manager] Employee(?e) -> reportsTo(?e, ?m) .\n"
        "   |                           ^^^^^^^^^^^^^^^^^ invents a new ?m for every ?e\n"
        " 7 | reportsTo(?e, ?m) -> Employee(?m) .\n"
        "   |                      ------------ passes that ?m on to Employee, "
        "so line 4 fires again\n"
        "   = starts from table hired.csv, which has rows like hired(a, b)\n"
        "   = hired(a, b) → Employee(a) → reportsTo(a, n1) → Employee(n1) → reportsTo(n1, n2) → …\n"
        "   = fix: send ?m to a fresh predicate, Employee_new, on line 7, "
        "which then feeds no rule (changes the meaning; checked: the cycle is gone)\n\n"
        "staff: does-not-terminate: the semi-oblivious chase never ends on your data "
        "(5 rules, simple-linear; 2 at fault; not weakly acyclic)\n"
    )


def test_json_and_the_library_give_the_same_report(tmp_path):
    files = {"a.tgd": "% one\n" + ENDLESS.replace("->", "->\n ")}
    result = check(tmp_path, files, tmp_path / "a.tgd", "--format", "json")
    report = chaseterm.check(tmp_path / "a.tgd")
    assert (result.code, result.out) == (report.exit_code, report.to_json() + "\n")
    assert [blame["line"] for blame in result.json["blamed"]] == [2, 4]
    assert result.json["witness"] == {"facts": ['Employee("a")']}
    assert [(d.line, d.column, d.severity) for d in report.diagnostics] == [
        (3, 3, "warning"),
        (5, 3, "information"),
    ]


def test_stats(tmp_path):
    stats = check(tmp_path, {"a.tgd": ENDLESS}, "a.tgd", "--format", "json", "--stats").json[
        "stats"
    ]
    counts = [value for key, value in stats.items() if key.startswith("n_")]
    assert counts == [2, 0, 3, 3, 1, 1]
    assert stats["t_parse"] > 0


@pytest.mark.parametrize(
    ("rules", "arguments", "verdict", "found"),
    [
        (SHAPED, [], "does-not-terminate", [("non-terminating-cycle", "warning", 1)]),
        (SHAPED + "R(a,a,b).", [], "does-not-terminate", [("non-terminating-cycle", "error", 1)]),
        (SHAPED, ["--assume", "sources"], "terminates", [("latent-cycle", "information", 1)]),
        (SHAPED + "S(x,y) -> R(x,y,y).", ["--assume", "sources"], "does-not-terminate", None),
        (SHAPED + "S(x) -> R(x,y,y).", ["--assume", "sources"], "terminates", None),
        (SHAPED, ["--data", "safe.tgd"], "terminates", [("latent-cycle", "information", 1)]),
        (SHAPED, ["--data", "csv"], "does-not-terminate", [("non-terminating-cycle", "error", 1)]),
        (SHAPED + "R(a,a,b).", ["--data", "safe.tgd"], "does-not-terminate", None),
        ("% chaseterm: assume=data\n" + SHAPED, [], "terminates", None),
        ("% chaseterm: assume=data\n" + SHAPED, ["--assume", "any"], "does-not-terminate", None),
        ("% chaseterm: ignore[non-terminating-cycle]\n" + SHAPED, [], "does-not-terminate", []),
        ("R(x,y) -> R(x,z).", [], "terminates", []),
        ("R(x,y) -> R(x,z).", ["--chase", "oblivious"], "does-not-terminate", None),
        ("R(x,y), C(y) -> R(y,z).", [], "terminates", []),
        (
            "R(x,y), C(y) -> R(y,z).",
            ["--budget", "0"],
            "unknown",
            [("unproven-cycle", "warning", 1)],
        ),
        ("R(x,y), C(y) -> R(y,z), C(z).", [], "does-not-terminate", None),
        ("R(x,y) -> R(y,z). R(x,y) -> R(y,x).", ["--chase", "restricted"], "terminates", []),
        (SHAPED, ["--method", "materialise"], "does-not-terminate", None),
        (SHAPED, ["--method", "materialise", "--data", "safe.tgd"], "terminates", None),
        # EGDs: one that sees the cycle, one that cannot, and one that makes an equality.
        ("R(x,y) -> R(y,z).\nR(x,y) -> x = y.", [], "unknown", [("unproven-cycle", "warning", 1)]),
        ("R(x,y) -> R(y,z).\nS(x,y) -> x = y.", [], "does-not-terminate", None),
        ("R(x,x,y) -> R(y,u,z).\nR(x,y,z) -> x = y.", [], "unknown", None),
        (SHAPED + "S(x,y) -> x = y.", ["--data", "safe.tgd"], "terminates", None),
        ("R(x,y) -> S(y,z).\nS(x,y) -> x = y.", [], "terminates", []),
        ("R(x,y) -> R(y,z).\nR(x,y) -> x = y.", ["--assume", "data"], "terminates", None),
    ],
)
def test_verdicts(tmp_path, rules, arguments, verdict, found):
    files = {"a.tgd": rules, "safe.tgd": "R(a, b, c) .", "csv/R.csv": "1,2,3\n7,7,8\n"}
    result = check(tmp_path, files, "a.tgd", "--format", "json", "--certificate", *arguments)
    report = result.json
    assert report["verdict"] == verdict
    assert result.code == {"terminates": 0, "does-not-terminate": 1, "unknown": 3}[verdict]
    assert bool(report["certificate"]) == bool(report["witness"]) == (result.code == 1)
    assert found is None or codes(report) == found


def test_a_change_of_engine_is_named_as_a_fix():
    report = chaseterm.check("R(x,y) -> R(y,z).\nR(x,y) -> R(y,x).")
    assert "the restricted chase does stop" in report.diagnostics[0].message


@pytest.mark.parametrize(
    ("files", "arguments", "message"),
    [
        ({"a.tgd": "A(?x) -> B(?x .\n"}, ["a.tgd"], "a.tgd:1:15"),
        ({"a.tgd": "A(x) -> B(x) .\nB(x, y) -> C(x) ."}, ["a.tgd"], "but 1 on line 1"),
        ({"a.tgd": "A(x) -> B(x) .", "b.tgd": "\nB(a, b) ."}, ["."], "line 1 of a.tgd"),
        ({}, ["a.tgd"], "no such file"),
        ({"a.tgd": b"\x89PNG\r\n\x1a\n\0\0"}, ["a.tgd"], "binary file"),
        ({"a.tgd.gz": gzip.compress(b"A(a)." * 99)[:20]}, ["a.tgd.gz"], "cannot unpack"),
        ({"d/notes.md": ""}, ["d"], "no rule files"),
        ({}, [], "name a rule file"),
        ({}, ["a.tgd", "--chase", "fast"], "invalid choice"),
        ({"a.rls": '@import "//localhost/share/b.rls" .'}, ["a.rls"], "only local files"),
        ({"a.tgd": "A(x) -> B(x) ."}, ["a.tgd", "--data", "none"], "no such file"),
        ({"a.tgd": "A(x) -> B(x) .", "d/A.csv": "1,2\n"}, ["a.tgd", "--data", "d"], "2 columns"),
        ({"a.tgd": "A(x) -> B(x) ."}, ["a.tgd", "--data", "a.tgd"], "this is a rule"),
        (
            {"a.tgd": "% chaseterm: assume=any\nA(a).\n% chaseterm: assume=data"},
            ["a.tgd"],
            "another",
        ),
        ({"chaseterm.toml": 'files = ["*.tgd", "x/*"]', "a.tgd": ""}, [], "no file matches `x/*`"),
        ({"chaseterm.toml": "chas = 1", "a.tgd": ""}, ["a.tgd"], "chaseterm.toml:1"),
        ({"a.rls": '@import "b.rls" .'}, ["a.rls"], "cannot include `b.rls`"),
    ],
)
def test_bad_input_is_located_and_exits_with_2(tmp_path, files, arguments, message):
    text = check(tmp_path, files, *arguments)
    assert (text.code, message in text.out + text.err) == (2, True), text
    as_json = check(tmp_path, files, *arguments, "--format", "json")
    assert (as_json.code, as_json.json["verdict"]) == (2, "unknown")
    assert as_json.json["diagnostics"]


def test_cycles_cross_files_and_includes(tmp_path):
    files = {
        "a.rls": '@import "sub/b.rls" .\nr(?x, !y) :- p(?x) .',
        "sub/b.rls": '@import "../a.rls" .\np(?y) :- r(?x, ?y) .',
    }
    report = check(tmp_path, files, "a.rls", "--format", "json").json
    assert report["chase"] == "restricted"
    names = "a.rls", os.path.join("sub", "b.rls")
    assert report["blamed"] == [{"file": name, "line": 2} for name in names]


def test_top_holds_of_invented_values():
    assert chaseterm.check("r(X,Y) :- thing(X).", dialect="dlgp").verdict == "terminates"
    report = chaseterm.check("@top thing\nr(X,Y) :- thing(X).", dialect="dlgp")
    assert (report.rules, [blame.line for blame in report.blamed]) == (1, [1, 2])


def test_each_configured_set_gets_a_line_and_the_worst_decides(tmp_path):
    config = '[rule-sets.good]\nfiles = ["a.tgd"]\n[rule-sets.bad]\nfiles = ["b/"]'
    files = {"chaseterm.toml": config, "a.tgd": "A(x) -> B(x).", "b/one.tgd": ENDLESS}
    result = check(tmp_path, files, "--format", "json")
    reports = list(map(json.loads, result.out.splitlines()))
    assert result.code == 1
    assert [(r["rule_set"], r["verdict"]) for r in reports] == [
        ("good", "terminates"),
        ("bad", "does-not-terminate"),
    ]


def test_part_of_a_set_is_not_judged_on_the_data_of_the_whole(tmp_path):
    files = {
        "chaseterm.toml": 'files = ["*.tgd"]\ndata = "d"',
        "load.tgd": "hired(e) -> Employee(e) .",
        "cycle.tgd": ENDLESS,
        "d/hired.csv": "1\n2\n",
    }
    assert check(tmp_path, files, "cycle.tgd").code == 1


def test_standard_input():
    result = spawn("check", "-", "--format", "json", input=ENDLESS.encode("utf-16"))
    assert (result.code, result.json["blamed"][0]) == (1, {"file": "<stdin>", "line": 1})


def test_a_large_component_is_capped_but_blamed_in_full():
    report = chaseterm.check("".join(f"R(?x, ?y) -> R(?y, ?z), S{n}(?x) .\n" for n in range(700)))
    assert len(report.blamed) == 700
    assert len(report.diagnostics) <= 500
    shown = sum(d.severity == "warning" for d in report.diagnostics)
    assert any(d.message.startswith(f"{700 - shown} more rules") for d in report.diagnostics)


def test_text_from_a_file_cannot_steer_the_terminal(tmp_path):
    result = check(
        tmp_path, {"a.tgd": '"R\x1b[2J"(x, y) -> "R\x1b[2J"(y, z) .' + " " * 200}, "a.tgd"
    )
    assert (result.code, "\x1b" in result.out) == (1, False)


def test_github_annotations(tmp_path):
    lines = check(tmp_path, {"a,b.tgd": ENDLESS}, "a,b.tgd", "--format", "github").out.splitlines()
    assert lines[0].startswith("::warning file=a%2Cb.tgd,line=1,endLine=1,col=17,endColumn=34,")
    assert [line[:3] for line in lines] == ["::w", "::n", "doe"]


def test_sarif_messages_hold_no_placeholders_or_links(tmp_path):
    text = 'R(?x, ?y, "{0}[a]") -> R(?y, ?z, "{0}[a]") .'
    log = check(tmp_path, {"a.tgd": text}, "a.tgd", "--format", "sarif").json
    assert r"{{0}}\[a\]" in log["runs"][0]["results"][0]["message"]["text"]


@pytest.mark.parametrize("path", ["a b.tgd", "missing.tgd", "."])
@pytest.mark.sarif
def test_sarif_follows_its_schema(tmp_path, path):
    schema = next(TOOLS.glob("sarif/package/**/sarif-2.1.0*.json"), None)
    if schema is None:
        pytest.skip("the SARIF schema is not installed (.ci/install-tools installs it)")
    files = {"a b.tgd": ENDLESS, "b.json": '{"version": 1, "rule_sets": {}}'}
    log = check(tmp_path, files, path, "--format", "sarif", "--baseline", "b.json").json
    jsonschema.validate(log, json.loads(schema.read_bytes()))
    (place,) = log["runs"][0]["results"][0]["locations"]
    assert place["physicalLocation"]["artifactLocation"]["uri"] in ("a%20b.tgd", "missing.tgd")
