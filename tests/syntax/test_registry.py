"""A new dialect takes a grammar, a module and one line of the list."""

import os
import subprocess
import sys

import pytest

import chaseterm
import chaseterm_grammars
from chaseterm.assist.editing.formatting import formatting_edits
from chaseterm.assist.editing.hover import hover
from chaseterm.assist.editing.rewriting import edited_text
from chaseterm.syntax import dialects
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.loading import rule_set_of_files
from chaseterm.workspace.options import Options

GRAMMAR = r"""
start: (rule ".")?
rule: head "if" body | head BOTH body
head: atom ("," atom)*
body: atom ("," atom)*
atom: NAME "(" NAME ("," NAME)* ")"
BOTH: "iff"
NAME: /\w+/
%ignore /;.*|\s+/
"""
MODULE = r"""
from chaseterm.model.rules import Variable
from chaseterm.syntax.clausal import ClausalDialect
from chaseterm.syntax.sample import Fit
from chaseterm.syntax.statements import implied_by
from chaseterm.syntax.tokens import Tokens


class Toy(ClausalDialect):
    name = "toy"
    grammar = GRAMMAR
    comment = ";.*"
    chunk = r"(?:[^.;]+|;.*)*\.?"
    tokens = Tokens(comment, string="(?!)", word=r"\w+", arrow=r"iff?\b")
    variable_name = r"\w+"

    def fit(self, sample):
        return Fit.MARKED if sample.has(r"\) *iff? ") else Fit.NONE

    def read_term(self, term, scope, in_fact):
        return Variable(term.text)

    def read_tree(self, tree, text, span, scope):
        statement = super().read_tree(tree, text, span, scope)._replace(label=None)
        back = statement.rule._replace(body=statement.rule.head, head=statement.rule.body)
        return statement._replace(parts=(implied_by(span, back),) * ("iff" in text))

    def print_constant(self, constant, scope):
        return constant.text


TOY = Toy()
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "toy.lark").write_text(GRAMMAR)
    grammar = os.path.relpath(tmp_path / "toy.lark", chaseterm_grammars.__path__[0])
    (tmp_path / "toy.py").write_text(MODULE.replace("GRAMMAR", repr(grammar)))
    monkeypatch.setattr(dialects, "__path__", [*dialects.__path__, str(tmp_path)])
    monkeypatch.setitem(dialects.DIALECTS, "toy", (".toy",))
    yield
    sys.modules.pop(f"{dialects.__name__}.toy", None)


@pytest.mark.parametrize("name", ["staff.toy", "staff"])
def test_a_folder_of_it_is_checked(toy, tmp_path, name):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / name).write_text("boss(y, z) if boss(x, y).")
    named = tmp_path / "rules" / ("" if "." in name else name)
    assert chaseterm.check([named]).verdict == "does-not-terminate"


def test_it_has_hovers_and_a_layout(toy):
    file = RuleFile("staff.toy", None, "boss( y,z )if   boss(x,y). ; why")
    rule_set = rule_set_of_files("staff", [file], Options())
    assert "existential" in str(hover(rule_set, file.document, len("boss( y,")))
    assert edited_text(file, formatting_edits(file)) == "boss(y, z) if boss(x, y) . ; why\n"


def test_a_statement_may_give_several_rules(toy):
    file = RuleFile("staff.toy", None, "boss(x, y) iff emp(x).\nemp(y) if boss(x, y).")
    statements = rule_set_of_files("staff", [file], Options()).statements

    def heads():
        found = map(statements.locate, statements.engine.rules)
        return sorted((one.line, one.statement.rule.head[0].name) for one in found)

    both = [(1, "boss"), (1, "emp"), (2, "emp")]
    assert (heads(), statements.rule_count) == (both, 3)
    statements.apply(file.edit(12, 13, ""))
    assert heads() == [(1, "boss"), (2, "emp")]
    statements.apply(file.edit(12, 12, "f"))
    assert heads() == both


def test_a_tgd_file_loads_no_other_dialect(tmp_path):
    (tmp_path / "a.tgd").write_text("a(x) -> b(x) .")
    code = "import sys, chaseterm; chaseterm.check(sys.argv[1:]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "a.tgd"], text=True)
    assert [name for name in loaded.split() if ".syntax.dialects." in name] == [
        "chaseterm.syntax.dialects.tgd"
    ]
