import pytest

from chaseterm.analysis.certificates import InvalidCertificate, from_linear_walk, replay
from chaseterm.model.outcome import Firing
from chaseterm.model.rules import UNKNOWN, Atom, Constant, Variable
from tests.support.reading import read_facts, read_rules

X, Y, Z, N1 = map(Variable, ["x", "y", "z", "n1"])
A, B = Constant("a"), Constant("b")
CHAIN = read_rules("R(x, y) -> R(y, z).")


def walk(rules, fact, loop=((0, 0),), lead_in=(), chase="semi-oblivious"):
    return from_linear_walk(rules, read_facts(fact)[0], lead_in, loop, chase)


def test_a_chain_is_its_own_loop():
    certificate = walk(CHAIN, "R(a, b).")
    assert certificate.lead_in == ()
    assert certificate.loop == (Firing(0, {X: A, Y: B, Z: N1}),)
    assert certificate.pump == {A: B, B: N1}
    for chase in ("semi-oblivious", "oblivious", "restricted"):
        replay(CHAIN, certificate, chase)


@pytest.mark.parametrize(
    ("text", "fact", "lead_in", "firings_before", "firings_in_loop"),
    [
        ("R(x, y) -> R(y, z).", "R(a, a).", [], 1, 1),
        ("R(x, y) -> R(y, z). A(x) -> B(x), R(x, x).", "A(a).", [(1, 1)], 2, 1),
        ('R(x, y) -> R(y, z), S("k").', 'R("k", "k").', [], 2, 1),
        ("R(x, y, u, v) -> R(y, x, u, z), S(v).", "R(a, b, a, c).", [], 0, 2),
    ],
)
def test_laps_are_run_until_the_shape_repeats(text, fact, lead_in, firings_before, firings_in_loop):
    rules = read_rules(text)
    certificate = walk(rules, fact, lead_in=lead_in)
    replay(rules, certificate, "semi-oblivious")
    assert (len(certificate.lead_in), len(certificate.loop)) == (firings_before, firings_in_loop)


def test_a_walk_that_does_not_fit_is_refused():
    with pytest.raises(ValueError, match="does not apply"):
        walk(read_rules("R(x, x) -> R(x, z)."), "R(a, a).")


def test_a_null_that_is_not_made_from_the_last_grows_only_obliviously():
    rules = read_rules("R(x, y) -> R(x, z).")
    certificate = walk(rules, "R(a, b).")
    replay(rules, certificate, "oblivious")
    with pytest.raises(InvalidCertificate, match="no value gets deeper"):
        replay(rules, certificate, "semi-oblivious")


def test_a_head_that_gets_satisfied_is_no_restricted_firing():
    rules = read_rules("R(x, y) -> R(y, z). R(x, y), R(y, z) -> R(z, y).")
    certificate = walk(rules, "R(a, b).")
    replay(rules, certificate, "semi-oblivious")
    with pytest.raises(InvalidCertificate, match="already satisfied"):
        replay(rules, certificate, "restricted")


@pytest.mark.parametrize(
    ("forgery", "complaint"),
    [
        ({"database": ()}, "does not derive the start"),
        ({"database": (Atom("R", (A, N1)),)}, "holds a null"),
        ({"pump": {A: A, B: N1}}, "does not derive the image"),
        ({"pump": {}}, "no value gets deeper"),
        ({"pump": {A: B, B: N1, N1: N1}}, "does not start with"),
        ({"loop": (Firing(0, {X: B, Y: B, Z: N1}),)}, "before its body"),
        ({"loop": (Firing(0, {X: A, Y: B, Z: A}),)}, "not new"),
        ({"loop": (Firing(0, {X: A, Y: B}),)}, "unbound"),
        ({"loop": (Firing(1, {}),)}, "no rule 1"),
    ],
)
def test_forgeries_are_refused(forgery, complaint):
    with pytest.raises(InvalidCertificate, match=complaint):
        replay(CHAIN, walk(CHAIN, "R(a, b).")._replace(**forgery), "semi-oblivious")


def test_a_pump_may_not_move_a_constant_that_a_rule_asks_for():
    with pytest.raises(InvalidCertificate, match="moves a constant"):
        replay(read_rules('R("a", y) -> R(y, z).'), walk(CHAIN, "R(a, b)."), "semi-oblivious")


def test_guards_must_be_unable_to_touch_the_derivation():
    certificate = walk(CHAIN, "R(a, b).")
    guarded = CHAIN[0]._replace(negated=(Atom("Stop", (Y,)),))
    replay([guarded, *read_rules("Other(x) -> Stop(x).")], certificate, "semi-oblivious")
    with pytest.raises(InvalidCertificate, match="negated atom"):
        replay([guarded, *read_rules("R(x, y) -> Stop(y).")], certificate, "semi-oblivious")
    with pytest.raises(InvalidCertificate, match="filters"):
        replay([CHAIN[0]._replace(conditions=(UNKNOWN,))], certificate, "semi-oblivious")
