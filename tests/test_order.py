"""The order of the restricted chase, and the engines that stand for one."""

import pytest

import chaseterm
from tests.support.command import run, write
from tests.support.lsp import Client

STOPS, LOOPS, OPEN = "terminates", "does-not-terminate", "unknown"
NEMO = "knows(al, bo) .\nknows(?y, !z) :- knows(?x, ?y) .\nknows(?y, ?x) :- knows(?x, ?y) .\n"
TGD = "R(x, y) -> exists z: R(y, z) .\nR(x, y) -> R(y, x) .\n"
IN_ANY_ORDER = "r(X,Y), r(Y,Y), p(Y) :- p(X).\n"
IN_ONE_ORDER = "r(Y,Z) :- r(X,Y).\nr(Y,X) :- r(X,Y).\n"


def answer(report):
    return report.verdict, report.chase, report.order


def test_nemo_files_are_checked_for_any_order_and_rulewerk_files_are_not():
    report = chaseterm.check(NEMO, dialect="nemo")
    assert answer(report) == (OPEN, "restricted", "any")
    assert "only if the rules without existentials go first" in report.summary
    assert "line 3" in report.diagnostics[0].message
    report = chaseterm.check(NEMO, dialect="rulewerk")
    assert answer(report) == (STOPS, "restricted", "datalog-first")
    assert "if the rules without existentials go first" in report.summary


def test_a_proof_that_needs_no_order_names_none():
    report = chaseterm.check(IN_ANY_ORDER, dialect="dlgp", chase="standard")
    assert (report.verdict, "first" in report.summary) == (STOPS, False)


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({"engine": "vlog"}, (STOPS, "restricted", "datalog-first")),
        ({"engine": "graal"}, (OPEN, "restricted", "any")),
        ({"engine": "nemo", "order": "datalog-first"}, (STOPS, "restricted", "datalog-first")),
        ({"engine": "rulewerk", "chase": "skolem"}, (LOOPS, "semi-oblivious", "datalog-first")),
        ({"chase": "standard", "order": "any"}, (OPEN, "restricted", "any")),
    ],
)
def test_every_place_takes_the_same_choices(tmp_path, choices, expected):
    assert answer(chaseterm.check(TGD, **choices)) == expected
    comment = " ".join(f"{key}={value}" for key, value in choices.items())
    assert answer(chaseterm.check(f"% chaseterm: {comment}\n{TGD}")) == expected
    write(tmp_path, {"a.tgd": TGD})
    options = [word for key, value in choices.items() for word in (f"--{key}", value)]
    printed = run("check", "a.tgd", "--format", "json", *options, cwd=tmp_path).json
    with Client(tmp_path, options={"settings": choices}) as client:
        status = client.status(client.open("a.tgd"))
    for fields in (printed, status):
        assert (fields["verdict"], fields["chase"], fields["order"]) == expected
    write(tmp_path, {"chaseterm.toml": "".join(f'{k} = "{v}"\n' for k, v in choices.items())})
    assert answer(chaseterm.check(tmp_path / "a.tgd")) == expected


def test_an_engine_that_is_asked_for_wins_over_a_comment():
    report = chaseterm.check(f"% chaseterm: chase=oblivious order=any\n{TGD}", engine="vlog")
    assert answer(report) == (STOPS, "restricted", "datalog-first")


@pytest.mark.parametrize(
    ("text", "dialect", "advice"),
    [
        (IN_ANY_ORDER, "dlgp", "`--engine graal`"),
        (IN_ONE_ORDER, "dlgp", "if the rules without existentials go first"),
        (IN_ONE_ORDER.replace(".", ""), "vlog", "`--engine vlog`"),
    ],
)
def test_the_engine_that_would_pass_is_named(text, dialect, advice):
    message = chaseterm.check(text, dialect=dialect).diagnostics[0].message
    assert advice in message
    assert ("--engine" in message) == ("--engine" in advice)


def test_the_safe_fix_puts_the_consequence_in_the_head(tmp_path):
    write(tmp_path, {"a.rls": NEMO})
    assert run("fix", "a.rls", cwd=tmp_path).code == 0
    fixed = NEMO.replace("knows(?y, !z) :-", "knows(?y, !z), knows(!z, ?y) :-")
    assert (tmp_path / "a.rls").read_text() == fixed


def test_a_fix_is_checked_under_the_order_in_force(tmp_path):
    write(tmp_path, {"a.rls": "s(?y, !z), s(?y, ?y) :- s(?x, ?y) .\n"})
    assert "split" in run("fix", "a.rls", "--diff", "--engine", "vlog", cwd=tmp_path).err
    assert "split" not in run("fix", "a.rls", "--diff", cwd=tmp_path).err


@pytest.mark.parametrize(("source", "target"), [("nemo", "tgd"), ("rulewerk", "nemo")])
def test_a_conversion_keeps_the_order(tmp_path, source, target):
    write(tmp_path, {"a.rls": NEMO})
    converted = run("convert", "a.rls", "--dialect", source, "--to", target, cwd=tmp_path).out
    before, after = (
        chaseterm.check(NEMO, dialect=source),
        chaseterm.check(converted, dialect=target),
    )
    assert answer(after) == answer(before)


@pytest.mark.parametrize("assume", ["any", "data"])
def test_the_safe_fix_is_offered_beside_an_import(tmp_path, assume):
    imports = '@import raw :- csv { resource = "k.csv" } .\nknows(?x, ?y) :- raw(?x, ?y) .\n'
    write(tmp_path, {"a.rls": NEMO + imports, "k.csv": "cy,di\n"})
    assert run("fix", "a.rls", "--assume", assume, cwd=tmp_path).code == 0
    assert "knows(!z, ?y)" in (tmp_path / "a.rls").read_text()


def test_one_safe_fix_changes_all_the_heads_that_it_must(tmp_path):
    rules = (
        "r(?y, !z) :- s(?x, ?y) .\ns(?y, !z) :- r(?x, ?y) .\nr(?y, !z) :- r(?x, ?y) .\n"
        "r(?y, ?x), s(?y, ?x) :- r(?x, ?y) .\nr(?y, ?x), s(?y, ?x) :- s(?x, ?y) .\n"
    )
    write(tmp_path, {"a.rls": rules})
    done = run("fix", "a.rls", cwd=tmp_path)
    assert (done.code, done.err.count("fixed")) == (0, 1), done.err
    assert "heads on line 1, line 2 and line 3" in done.err


@pytest.mark.parametrize("chase", ["restricted", "semi-oblivious"])
@pytest.mark.parametrize("body", ["raw(?x, ?y)", "raw(?x, ?y), raw(?y, ?w)"])
def test_a_witness_starts_from_the_imports(tmp_path, chase, body):
    rules = f"step(?x, ?y) :- {body} .\nstep(?y, !z), on(!z) :- step(?x, ?y), on(?y) .\n"
    rules += "on(?y) :- raw(?x, ?y) .\n"
    linear = "step(?x, ?y) :- raw(?x, ?y) .\nstep(?y, !z) :- step(?x, ?y) .\n"
    for text in (rules, linear):
        write(tmp_path, {"a.rls": '@import raw :- csv { resource = "absent.csv" } .\n' + text})
        report = run("check", "a.rls", "--chase", chase, "--format", "json", cwd=tmp_path).json
        assert report["verdict"] == LOOPS
        assert {fact.partition("(")[0] for fact in report["witness"]["facts"]} == {"raw"}
