"""The page that explains each diagnostic's code, and each method."""

from __future__ import annotations

import textwrap
from pathlib import Path

from chaseterm.model import methods

_ENDLESS_JOIN = "Person(?x), Alive(?x) -> parent(?x, ?p), Person(?p), Alive(?p) ."
# For each method, rules that it settles, under a comment that says how.
_EXAMPLES = {
    methods.WEAK_ACYCLICITY: """
        % Stops: no manager becomes an Employee.
        Employee(?e) -> reportsTo(?e, ?m) .
        reportsTo(?e, ?m) -> Manager(?m) .""",
    methods.SUPPORT: """
        % chaseterm: assume=data
        % Stops: there is no Person to start from.
        Person(?x) -> parent(?x, ?p), Person(?p) .
        City(oslo) .""",
    methods.SHAPES: """
        % Stops: the rule needs two equal values, and makes two different ones.
        R(?x, ?x) -> R(?x, ?y) .""",
    methods.LINEAR_SUBSET: """
        % Never stops: the first rule is enough.
        Person(?x) -> parent(?x, ?p), Person(?p) .
        parent(?x, ?p), Person(?x) -> Person(?p) .""",
    methods.JOINT_ACYCLICITY: """
        % Stops: an invented parent is never Alive.
        Person(?x), Alive(?x) -> parent(?x, ?p), Person(?p) .""",
    methods.BOUNDED_VALUES: """
        % Stops: each road adds a hop, and the hops have a bound.
        far(?z, ?d + ?w, ?h + 1) :- far(?y, ?d, ?h), road(?y, ?z, ?w), ?h < 5 .""",
    methods.LOOP_FREE_ROWS: """
        % chaseterm: assume=data
        % Stops: no one is under themselves.
        depth(?c, ?d + 1) :- under(?c, ?p), depth(?p, ?d) .
        depth(ann, 0) .  under(bo, ann) .  under(cy, bo) .""",
    methods.MSA: """
        % Stops: invented values reach both columns of R, but never point at each other.
        A(?x) -> R(?x, ?y), R(?y, ?z) .
        R(?x, ?y), R(?y, ?x) -> A(?y) .""",
    methods.MFA: """
        % Stops: no invented value becomes an A, which shows once the values are kept apart.
        A(?x) -> R(?x, ?y), B(?y) .
        B(?x) -> S(?x, ?y), T(?y, ?x) .
        A(?z), S(?z, ?x) -> C(?x) .
        C(?z), T(?z, ?x) -> A(?x) .""",
    methods.CRITICAL_INSTANCE: """
        % Stops: only a child of a Root is a Node, and no invented value is a Root.
        Node(?x) -> child(?x, ?y) .
        Root(?x), child(?x, ?y) -> Node(?y) .""",
    methods.DATA_CHASE: f"""
        % chaseterm: assume=data
        % Stops: no one is both a Person and Alive.
        {_ENDLESS_JOIN}
        Person(ann) .  Alive(bo) .""",
    methods.EVALUATION: """
        % chaseterm: assume=data
        % Stops: from this row, the counter lands on 7.
        n(?x + 1) :- n(?x), ?x != 7 .
        n(0) .""",
    methods.SINGULARISATION: """
        % Stops: an invented parent is Alive only if the key makes it a parent that was given.
        Person(?x), Alive(?x) -> parent(?x, ?p), Person(?p) .
        parent(?x, ?p), parent(?x, ?q) -> ?p = ?q .""",
    methods.PUMP: f"""
        % Never stops: each parent matches the body again.
        {_ENDLESS_JOIN}""",
    methods.DRIFT: """
        % Never stops if `under` has a loop: the depth grows each time round.
        depth(?c, ?d + 1) :- under(?c, ?p), depth(?p, ?d) .""",
    methods.ALL_BRANCHES: """
        % Never stops: a mother is a Person, and so is a father.
        Person(?x) -> mother(?x, ?m), Person(?m) | father(?x, ?f), Person(?f) .""",
    methods.RMFA: """
        % chaseterm: chase=restricted
        % Stops: the invented partner has a partner already.
        partner(?x, ?y) -> partner(?y, ?z), partner(?z, ?y) .""",
    methods.RPC: f"""
        % chaseterm: chase=restricted
        % Never stops: nothing else gives an invented parent a parent.
        {_ENDLESS_JOIN}""",
}


def path_of(code: str) -> Path:
    return Path(__file__).with_name("pages") / f"{code}.md"


def page_of(code: str) -> str:
    return path_of(code).read_text(encoding="utf-8")


def summary_of(code: str) -> str:
    """The paragraph under the title."""
    return " ".join(page_of(code).split("\n\n")[1].split())


def method_page(method: methods.Method) -> str:
    parts = [f"# {method.name}", textwrap.fill(method.meaning, 100)]
    if method in _EXAMPLES:
        example = textwrap.dedent(_EXAMPLES[method])
        parts += ["## Example", f"```{'nemo' if ':-' in example else 'tgd'}{example}\n```"]
    return "\n\n".join(parts) + "\n"
