"""`check --write-baseline` and `--baseline`."""

import json
import random
import re

import pytest

import chaseterm
from tests.support.command import run, write

STAFF = "Employee(?e) -> reportsTo(?e, ?m) .\nreportsTo(?e, ?m) -> Employee(?m) .\n"
JOINED = "A(?x), B(?x) -> R(?x, ?y), A(?y) .\nR(?x, ?y) -> B(?y) .\n"
LOOP = "S(?x, ?y) -> S(?y, ?z) .\n"
LATENT = "T(?x, ?x, ?y) -> T(?y, ?y, ?z) .\n"
UNPROVEN = "n(?x * 9) :- n(?x) .\n"
TABLE = "CREATE TABLE staff (id int PRIMARY KEY, {}boss int NOT NULL REFERENCES staff (id));".format
SETS = 'baseline = "b.json"\n[rule-sets.a]\nfiles = "a"\n[rule-sets.c]\nfiles = "c"\n'
IGNORE = "% chaseterm: ignore[non-terminating-cycle]\n"


@pytest.fixture
def check(tmp_path):
    def check(files, *arguments):
        return run("check", *arguments, cwd=write(tmp_path, files))

    return check


@pytest.fixture
def after(check):
    """Records one text, and gives the exit code and the report on another."""

    def after(before, now, *arguments, name="a.tgd"):
        assert check({name: before}, name, "--write-baseline", "b.json", *arguments).code == 0
        done = check({name: now}, name, "--baseline", "b.json", "--format", "json", *arguments)
        return done.code, done.json

    return after


def new_lines(report):
    return [blame["line"] for blame in report["baseline"]["new"]]


def test_entries_outlast_moves_blanks_and_renamed_variables(after):
    moved = "\n\n[up] reportsTo(?a,?b)->Employee( ?b ).\nEmployee(?p)\n -> reportsTo(?p, ?q) ."
    code, report = after(STAFF + JOINED, JOINED + "U(?x) -> V(?x, ?y) ." + moved)
    assert (code, report["verdict"], len(report["blamed"])) == (0, "does-not-terminate", 4)
    assert report["baseline"] == {"known": 4, "new": [], "gone": [], "obstacle": None}
    assert {(d["severity"], d["baseline"]) for d in report["diagnostics"]} == {
        ("information", "known")
    }


@pytest.mark.parametrize(
    ("before", "added", "lines"),
    [
        (STAFF, LOOP, [3]),
        (STAFF, "reportsTo(?e, ?m) -> Boss(?m) .\nBoss(?m) -> Employee(?m) .", [3, 4]),
        (JOINED, "R(?x, ?y), C(?x) -> A(?y) .", [3]),
        (STAFF, "reportsTo(?e, ?m), C(?e) -> Employee(?m) .", [3]),
        (LOOP, LOOP, [2]),
        (STAFF, JOINED, [3, 4]),
        ("", STAFF, [1, 2]),
    ],
)
def test_a_new_cycle_fails_and_has_a_message(after, before, added, lines):
    code, report = after(before, before + added)
    assert (code, new_lines(report)) == (1, lines)
    first = report["diagnostics"][0]
    assert (first["line"], first["severity"], first["baseline"]) == (lines[0], "warning", "new")


def test_a_linear_rule_that_shapes_show_harmless_is_not_new(after):
    assert after(LOOP, LOOP + "S(?x, ?y) -> W(?x, ?y, 1) . W(?x, ?y, 2) -> S(?x, ?y) .")[0] == 0


def test_a_latent_cycle_is_new_once_data_starts_it(after):
    before = LOOP + LATENT + "S(a, b) . T(a, b, c) ."
    code, report = after(before, before + " T(a, a, c) .", "--assume", "data")
    assert (code, new_lines(report)) == (1, [2])


def test_a_new_rule_shows_past_the_caps_on_messages(after):
    many = "".join(f"p{n}(?x, ?y) -> p{n}(?y, ?z) .\n" for n in range(900))
    code, report = after(many, many + "p899(?x, ?y) -> p899(?y, ?x) .")
    assert (code, new_lines(report), report["diagnostics"][0]["line"]) == (1, [901], 901)


def test_the_rule_that_closed_the_cycles_leads(check):
    branch = "Employee(?x) -> Q{0}(?x, ?y) .\nQ{0}(?x, ?y) -> W(?y) .\n".format
    before = STAFF + "".join(map(branch, range(3)))
    check({"a.tgd": before}, "a.tgd", "--write-baseline", "b.json")
    done = check({"a.tgd": before + "W(?x) -> Employee(?x) ."}, "a.tgd", "--baseline", "b.json")
    assert re.findall(r"--> a.tgd:(\d+)", done.out)[0] == "9"


def test_no_added_rule_hides_in_a_known_tangle(after):
    chance = random.Random(5)

    def rule():
        body = ", ".join(atom("xy") for _ in range(chance.choice([1, 1, 2])))
        return f"{body} -> {atom('xyz')} .\n"

    def atom(names):
        return f"{chance.choice('PQR')}({', '.join('?' + n for n in chance.sample(names, 2))})"

    failed = 0
    for _ in range(25):
        before, added = "".join(rule() for _ in range(3)), rule()
        code, report = after(before, before + added)
        if 4 in [blame["line"] for blame in report["blamed"]]:
            assert code == 1, before + added
            failed += 1
    assert failed > 2


def test_an_unproven_cycle_can_be_known(after):
    code, report = after(UNPROVEN, UNPROVEN, name="a.rls")
    assert (code, report["verdict"]) == (0, "unknown")
    assert after(UNPROVEN, UNPROVEN.replace("9", "99"), name="a.rls")[0] == 3


def test_a_spent_budget_is_not_excused(check):
    assert check({"a.tgd": JOINED}, "a.tgd", "--write-baseline", "b.json").code == 0
    done = check({}, "a.tgd", "--baseline", "b.json", "--budget", "0")
    assert done.code == 3 and "does not excuse" in done.out


@pytest.mark.parametrize(
    ("files", "code"),
    [
        ({"r/more.tgd.bz2": b"BZh91AY&SY"}, 1),
        ({"r/a.tgd": STAFF + "R(?x"}, 2),
        ({"r/a.tgd": STAFF + "reportsTo(?e, ?m) -> ?e = ?m ."}, 3),
    ],
)
def test_a_gap_is_neither_excused_nor_recorded(check, tmp_path, files, code):
    check({"r/a.tgd": STAFF}, "r", "--write-baseline", "b.json")
    written = (tmp_path / "b.json").read_bytes()
    assert check(files, "r", "--baseline", "b.json").code == code
    done = check({"r/c.tgd": "" if code == 3 else LOOP}, "r", "--write-baseline", "b.json")
    assert done.code == code and "was not written" in done.err
    assert (tmp_path / "b.json").read_bytes() == written


def test_rows_that_cannot_be_read_are_not_excused(check):
    check({"a.tgd": JOINED}, "a.tgd", "--write-baseline", "b.json")
    shapes = {"s.json": '{"version": 1, "shapes": {"A": [[1]], "B": [[1]]}}'}
    assert check(shapes, "a.tgd", "--baseline", "b.json", "--data", "s.json").code == 3


def test_another_chase_knows_nothing(check):
    check({"a.tgd": STAFF}, "a.tgd", "--write-baseline", "b.json")
    done = check({}, "a.tgd", "--baseline", "b.json", "--chase", "oblivious")
    assert done.code == 1 and "written for the semi-oblivious chase" in done.out


def test_a_foreign_key_outlasts_other_columns(after):
    assert after(TABLE(""), TABLE("name text, "), name="a.sql")[0] == 0
    mentor = "mentor int NOT NULL REFERENCES staff (id), "
    code, report = after(TABLE(""), TABLE(mentor), name="a.sql")
    assert (code, report["baseline"]["known"], new_lines(report)) == (1, 1, [1])


def test_a_rule_may_move_into_an_included_file(check):
    first, second = "r(?x, !y) :- p(?x) .\n", "p(?y) :- r(?x, ?y) .\n"
    check({"a.rls": first + second}, "a.rls", "--write-baseline", "b.json")
    files = {"sub/c.rls": f'@import "d.rls" .\n{first}', "sub/d.rls": second}
    assert check(files, "sub/c.rls", "--baseline", "b.json").code == 0


def test_rule_sets_share_a_file_and_not_their_cycles(check, tmp_path):
    files = {"chaseterm.toml": SETS, "a/1.tgd": STAFF, "a/2.tgd": LOOP, "c/1.tgd": JOINED}
    assert check(files, "--write-baseline", "b.json").code == 0
    written = (tmp_path / "b.json").read_text()
    assert run("check", cwd=tmp_path / "c").code == 0
    part = check({}, "a/2.tgd")
    assert part.code == 0 and "no longer" not in part.out
    assert "only a part" in check({}, "a/2.tgd", "--write-baseline", "b.json").err
    assert check({}, "c", "--write-baseline", "b.json").code == 0
    assert (tmp_path / "b.json").read_text() == written
    assert check({"c/2.tgd": LOOP}).code == 1

    done = check({"chaseterm.toml": SETS.replace("sets.c", "sets.d")})
    assert "nothing for the rule set `d`" in done.out and "'c' no longer apply" in done.err
    check({}, "--write-baseline", "b.json")
    assert list(json.loads((tmp_path / "b.json").read_text())["rule_sets"]) == ["a", "d"]


def test_entries_that_no_longer_apply_are_reported(after):
    code, report = after(STAFF + LOOP, STAFF)
    assert (code, report["baseline"]["gone"]) == (0, ["S(?x1, ?x2) -> S(?x2, ?x3)"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"version": 2, "more": []}', "has version 2"),
        ('{\n<<<<<<< HEAD\n"version": 1}', "b.json:2:1"),
        ('{"version": 1, "shapes": {}}', "not a baseline"),
        ('{"version": 1, "rule_sets": {"a": []}}', 'the rule set "a"'),
        ("[" * 100_000, "nested too deeply"),
        (STAFF, "not valid JSON"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_refused_and_left_alone(check, tmp_path, text, message):
    for flag in ("--baseline", "--write-baseline"):
        done = check({"a.tgd": STAFF, "b.json": text}, "a.tgd", flag, "b.json")
        assert done.code == 2 and message in done.err
    assert (tmp_path / "b.json").read_text() == text


def test_the_library(check, tmp_path):
    assert chaseterm.check(STAFF, baseline=tmp_path / "b.json").exit_code == 2
    check({"a.tgd": STAFF}, "a.tgd", "--write-baseline", "b.json")
    report = chaseterm.check(STAFF + LOOP, baseline=tmp_path / "b.json")
    assert report.baseline == chaseterm.Baseline(2, (chaseterm.Blame("<text>", 3),), (), None)


def test_the_formats_for_ci(check):
    def results(*arguments):
        log = check({}, "a.tgd", "--format", "sarif", *arguments).json
        return {r["partialFingerprints"]["chaseterm/v1"]: r for r in log["runs"][0]["results"]}

    check({"a.tgd": STAFF}, "a.tgd", "--write-baseline", "b.json")
    before = results()
    now = {"a.tgd": LOOP + STAFF.replace("?m", "?boss")}
    lines = check(now, "a.tgd", "--baseline", "b.json", "--format", "github").out.splitlines()
    assert len(lines) == 2 and lines[0].startswith("::warning file=a.tgd,line=1,")
    states = {key: r["baselineState"] for key, r in results("--baseline", "b.json").items()}
    assert [states.pop(key) for key in before] == ["unchanged"] * 2
    assert list(states.values()) == ["new"]


def test_a_hidden_cycle_is_given_a_place(check):
    done = check({"a.tgd": IGNORE + LOOP}, "a.tgd")
    assert done.code == 1 and "at a.tgd:2" in done.out and "--write-baseline" in done.out
    assert "a.tgd:2" not in check({}, "a.tgd", "--write-baseline", "b.json").out
    more = {"a.tgd": IGNORE + LOOP + IGNORE + LATENT}
    done = check(more, "a.tgd", "--baseline", "b.json", "--format", "github")
    assert done.code == 1 and "at a.tgd:4," in done.out


def test_a_file_of_version_1_still_knows_its_rules(check):
    rules = 'n(?x + 1, "a") :- n(?x, ?t), ~stop(?x), strlen(?t) != 7 .\n'
    entry = (
        "n(?x1, ?x2), not stop(?x1), [!= [STRLEN ?x2] '7'], "
        "?x3 = [+ ?x1 '1'] of (?x1) -> n(?x3, 'a')"
    )
    stored = {"chase": "restricted", "inventing": [entry], "carrying": []}
    text = json.dumps({"version": 1, "rule_sets": {"default": stored}})
    done = check({"a.rls": rules, "b.json": text}, "a.rls", "--baseline", "b.json")
    assert done.code == 0 and "knows 1 rule on cycles" in done.out
