"""Recursion through computed values, on every database."""

import random
from fractions import Fraction
from itertools import product

import pytest

import chaseterm
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.values.forms import Form, Inequality, floor_of
from chaseterm.model.jobs import Job

BOUNDED = [
    "n(?x + 1) :- n(?x), ?x < $most .",
    "n(?x + 0.5) :- n(?x), size(?a, ?b), 2 * ?x <= ?a * ?b .",
    "n(?z) :- n(?x), ?y = ?x + 3, ?z = ?y - 1, ?y < 9 .",
    "a(?x + 2) :- b(?x) . b(?x - 1) :- a(?x), ?x < 20 .",
    "a(?x + 1) :- b(?x) . b(?x) :- a(?x), ?x < 9 . c(?x - 1) :- b(?x) . b(?x) :- c(?x), ?x > 0 .",
    "n(?x * 2) :- n(?x), ?x > 0, ?x < 1000 .",
    "n(MIN(?x + 1, 9)) :- n(?x) .",
    "n(ABS(?x - ?y)) :- n(?x), n(?y), ?x >= 0, ?y >= 0 .",
    "n(REM(3 * ?x + ?k, ?m)) :- n(?x), key(?k, ?m) .",
    "f(?n + 2, ?a + ?b) :- f(?n, ?a), f(?n + 1, ?b), ?n < 30 .",
    "p(?x + 2, ?m + 1) :- p(?x, ?m), ?x < ?m .",
    "far(?z, ?d + ?w, ?p * ?w) :- far(?y, ?d, ?p), road(?y, ?z, ?w), ?w > 0, ?d < 99 .",
    "g(?x + 1, ?y, ?s * 2) :- g(?x, ?y, ?s), ?x < 9 ."
    "g(?x, ?y - 1, ?s * 3) :- g(?x, ?y, ?s), ?y > 0 .",
    "w(SUBSTR(?x, 2), ?n + 1) :- w(?x, ?n), STRLEN(?x) > 0 .",
    'w(STRAFTER(?x, "/")) :- w(?x) .',
    "w(CONCAT(?x, ?y)) :- w(?x), w(?y), STRLEN(?x) + STRLEN(?y) < 6 .",
    "t(!n, ?e), up(!n, ?p) :- t(?p, ?d), next(?d, ?e), ?e < ?d .",
    "t(!n, ?e) :- u(?p, ?e) . u(?p, ?d + 1) :- t(?p, ?d), ?d < 4 ."
    "t(?p, ?d) :- t(?p, ?d), t(?q, ?d) .",
    "n(?x + 1) :- n(?x), ?x < 9 . r(?x, !y) :- n(?x) . r(?y, !z) :- r(?x, ?y), n(?y) .",
]
UNBOUNDED = [
    "n(?x + ?k) :- n(?x), step(?k), ?x < 9 .",
    "n(?x + 1) :- n(?x), n(?m), ?x <= ?m .",
    "a(?x + 1) :- b(?x) . b(?x - 2) :- a(?x), ?x < 20 .",
    "p(?x + 1, ?s + 1) :- p(?x, ?s), ?x < 9 . p(?x - 1, ?s) :- p(?x, ?s), ?x > 0 .",
    "p(?x + 1, ?y + ?v) :- p(?x, ?y), p(?u, ?v), ?x < 9 .",
    "n(?x * 1.1) :- n(?x), ?x > 0, ?x < 9 . n(?x - 1) :- n(?x), ?x > 1 .",
    "n(REM(?x * ?x + 0.3, 7)) :- n(?x) .",
    "n(REM(?x + ?y, ?x * 3)) :- n(?x), n(?y) .",
    "n(MAX(?x + 1, 9)) :- n(?x) .",
    "n(?x + RAND()) :- n(?x), ?x < 9 .",
    'w(UCASE(CONCAT(?x, "a"))) :- w(?x) .',
    'w(CONCAT(?x, "\u0301"), ?n + 1) :- w(?x, ?n), STRLEN(?x) < 5 .',
    "w(SUBSTR(?x, 2), ?n + 1) :- w(?x, ?n) .",
    'w(CONCAT(?x, "a")) :- w(?x), STRLEN(?x) > 5 .',
    "n(?x + 1) :- n(?x), ~NUMGREATER(3, ?x) .",
    "n(?x + 1) :- n(?x), ?x < 9 . n(!y), r(?x, !y) :- n(?x) .",
    "n(?x + 1) :- n(?x), ~q(?y), ?y > ?x, ?y < 10 .",
    "n(?x + 1) :- n(?x), ~q(?z), ?y = ?z + 1, ?y > ?x, ?y < 10 .",
    's(CONCAT(?x, "a")) :- s(?x), STRLEN(SUBSTR(?x, 2)) > STRLEN(SUBSTR(?x, 3)) .',
    's(CONCAT(?x, "\u0301")) :- s(?x), STRLEN(?x) < 5 .',
    'n(?x + 1) :- n(?x), INT(isString("1")) > INT(isString(1)) .',
    "n(?x + 1) :- n(?x), 0.1 + 0.2 > 0.3 .",
    "q(?n, ?y, !z) :- p(?n, ?y), ?n < 2.0 . p(?n + 1.0E-20, ?z) :- q(?n, ?y, ?z) .",
    "m(?x + 1) :- m(?x) . n(?x + 1) :- n(?x), m(?y), ?x < ?y .",
]


def checked(text, dialect="nemo"):
    return chaseterm.check(text, dialect=dialect, chase="semi-oblivious", assume="any")


@pytest.mark.parametrize("text", BOUNDED)
def test_a_bound_is_found(text):
    report = checked(text)
    assert (report.verdict, report.method) == ("terminates", "bounded-values")


@pytest.mark.parametrize("text", UNBOUNDED)
def test_what_only_looks_like_a_bound_is_none(text):
    report = checked(text)
    assert report.verdict != "terminates" and report.exit_code != 2


@pytest.mark.parametrize(
    ("text", "stops"),
    [
        ("n(Y) :- n(X), Y = X + 1, Y < 10.", True),
        ("low(Y, M) :- low(X, L), link(X, Y), M = mmin(L).", True),
        ("low(Y, M) :- low(X, L), link(X, Y, W), M = mmin(L + W).", False),
        ("n(N) :- n(M), N = max(M, M + 1).", False),
        ('w(Y) :- w(X), Y = X + "a".', False),
        ("w(Z) :- w(X), v(Y, M), Z = X + Y, Z < M, Z > X.", False),
    ],
)
def test_vadalog_may_add_and_compare_texts(text, stops):
    assert (checked(text, "vadalog").verdict == "terminates") == stops


@pytest.mark.parametrize("bound", ["1.0e999999999", "9" * 5000], ids=["exponent", "digits"])
def test_a_huge_number_is_not_worked_out(bound):
    assert checked(f"n(?x + 1) :- n(?x), ?x < {bound} .").method == "bounded-values"


def test_a_floor_is_the_least_value_on_a_fine_grid():
    rng, tight = random.Random(0), 0

    def form():
        factors = {symbol: Fraction(f) for symbol in "xy" if (f := rng.randint(-1, 1))}
        return Form(factors, Fraction(rng.randint(-2, 2)))

    def at(form, point):
        return float(form.constant) + sum(int(f) * point[s] for s, f in form.factors.items())

    grid = [{"x": x / 2, "y": y / 2} for x, y in product(range(-10, 11), repeat=2)]
    for _ in range(80):
        goal, given = form(), [Inequality(form()) for _ in range(3)]
        values = [at(goal, p) for p in grid if all(at(row.form, p) >= 0 for row in given)]
        floor = floor_of(goal, given, Meter(Job()))
        if values and floor is not None:
            tight += 1
            assert floor.value == min(values), (goal, given)
    assert tight > 20


@pytest.mark.parametrize("other", ["m(?x * 2) :- m(?x) .", "m(?x + 2) :- m(?x) ."])
def test_a_bounded_loop_is_not_marked_beside_one_that_is_not(other):
    report = checked(f"n(?x + 1) :- n(?x), ?x < 9 .\n{other}\n")
    assert [found.line for found in report.diagnostics] == [2]
    assert "line 1" not in (report.reason or "")
