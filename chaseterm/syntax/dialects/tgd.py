"""The native syntax, which takes in ChaseBench's dependencies and textbook notation."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from chaseterm.model.rules import Atom, Constant, Egd, Rule, Term, Variable, variables_of
from chaseterm.syntax.dialect import (
    SIMPLE_STRING,
    CannotPrint,
    Dialect,
    PlainSyntax,
    Scope,
    TwoArities,
    atom_syntax,
)
from chaseterm.syntax.doubts import BUILT_IN_WORDS
from chaseterm.syntax.sample import ARROW, Fit, Sample
from chaseterm.syntax.statements import (
    AtomSyntax,
    Kind,
    Problem,
    RawAtom,
    Refusal,
    Role,
    Span,
    Statement,
    Wildcard,
    Word,
    choices_of,
    equality_as_alternative,
    wildcard_at,
)
from chaseterm.syntax.strings import DOUBLE_QUOTED, quote, unescape
from chaseterm.syntax.tokens import NUMBER, Tokens

if TYPE_CHECKING:
    from lark import Tree

NAME = r"\w+(?:-\w+)*"
_SINGLE = r"(?<![\w'′])'(?:[^'\\\r\n]|\\[^\r\n])*'"
_STRINGS = (DOUBLE_QUOTED, _SINGLE, r"“[^”\r\n]*”", r"‘[^’\r\n]*’")
_QUOTES = "\"'“‘"
_ARROWS = "→⟶⇒➔➜"
_LATEX = r"\\(?:[A-Za-z]+|[,;:!&\\ ])"
_LATEX_ARROW = (
    r"\\(?:to|gets|implie(?:s|dby)|(?:[rR]ight|[lL]eft|[lL]ong(?:right|left))arrow)(?![A-Za-z])"
)
_COMMENT = r"(?:[%#]|//)[^\r\n]*"
_LABEL = r"\[[^\[\]\r\n]*\]"
_CONSTANT = rf"{DOUBLE_QUOTED}|{NUMBER}(?![\w-])|{NAME}"
_KEYWORDS = BUILT_IN_WORDS | {"exists", "forall", "false"}
SCHEMA = rf"{NAME}\s*\{{"
_is_name = re.compile(NAME).fullmatch
_is_variable_name = re.compile(rf"{NAME}['′]*").fullmatch
_is_number = re.compile(NUMBER).fullmatch


def chunk_ending_at(stops: str) -> str:
    opening = rf"[>{_ARROWS}|∨]|\\(?!exists)[A-Za-z]+"  # of an alternative
    listed = r"(?:[\w \t,?∃'′]|\\[;:!]?)*"
    return (
        rf"(?:[^{stops}{_QUOTES}%#/\[>{_ARROWS}|∨\\]+|{'?|'.join(_STRINGS)}?"
        rf"|{_COMMENT}|{_LABEL}|(?<=\d)\.(?=\d)"
        # The dot of `-> exists z.` ends nothing.
        rf"|(?:{opening})(?:(?:[ \t(]|\\[,;:! ])*(?:∃|exists[ \t]|\\exists){listed}"
        r"\.(?=[ \t]*[\w(∃\\]))*"
        rf"|[^{stops}])*[{stops}]?"
    )


def fit_of_arrows(sample: Sample) -> Fit:
    if sample.has(rf"\)\s*(?:{ARROW})(?![>'])"):
        return Fit.MARKED
    if sample.has(r":-|@\w") and not sample.has(ARROW):
        return Fit.NONE
    return Fit.POSSIBLE if only_queries(sample.code) else Fit.TYPICAL


def only_queries(code: str) -> bool:
    """ChaseBench writes queries with `<-`, and its parser reads rules written so as well."""
    if "<-" not in code or "->" in code:
        return False
    heads, bodies = [], set()
    for statement in filter(str.strip, re.split(r"\.(?!\d)", code)):
        head, arrow, body = statement.partition("<-")
        unbound = set(re.findall(r"\?[\w-]+", head)) - set(re.findall(r"\?[\w-]+", body))
        if not arrow or unbound or head.count("(") != 1 or "?" not in body:
            return False
        heads.append(head.partition("(")[0].strip("\ufeff \t\r\n"))
        bodies.update(re.findall(r"(?<![\w-])([\w-]+)\s*\(", body))
    return bodies.isdisjoint(heads)


class _Written(NamedTuple):
    """A rule before its names are known to be variables or constants."""

    body: Sequence[RawAtom]
    head: Sequence[RawAtom]
    equalities: Sequence[tuple[Word, Word]] = ()
    universals: Sequence[Word] = ()
    existentials: Sequence[Word] = ()
    quantifier: Span | None = None
    bars: Sequence[Span] = ()  # between the alternatives of the head


class Tgd(Dialect):
    name = "tgd"
    grammar = "tgd.lark"
    comment = _COMMENT
    chunk = chunk_ending_at(".")
    plain = PlainSyntax(
        name=NAME,
        term=rf"\?{NAME}|{_CONSTANT}",
        variable=r"\?\w+",
        constant=_CONSTANT,
        arrow="->|→",
        head_first=False,
        label=_LABEL,
        simple=rf"[A-Za-z]\w*(?:-\w+)*|-?[0-9]+(?:\.[0-9]+)?|{SIMPLE_STRING}",
        literal_names=True,
        reserved=_KEYWORDS,
    )
    tokens = Tokens(
        _COMMENT,
        string="|".join(_STRINGS),
        word=r"[?\w](?:\w|-(?!>))*['′]*",
        quotes=_QUOTES,
        arrow=f"->|=>|<-|[{_ARROWS}←]|{_LATEX_ARROW}",
        label=_LABEL,
        mark=_LATEX,
    )
    terminal_names = {  # noqa: RUF012
        "_ARROW": "`->`",
        "_BACK_ARROW": "`->`",
        "_AND": "`,`",
        "OR": "`|`",
        "_FORALL": "a name",
        "_EXISTS": "`exists`",
        "FALSE": "a name",
        "LABEL": "a `[label]`",
        "VARIABLE": "a `?variable`",
        "NAME": "a name",
        "NUMBER": "a constant",
        "STRING": "a constant",
    }
    two_arities: TwoArities = "error"
    prints = keeps_labels = has_alternatives = True
    wildcard: str | None = "_"

    def fit(self, sample: Sample) -> Fit:
        is_chasebench = sample.suffix == ".txt" or sample.has(rf"\A[\s\ufeff]*{SCHEMA}")
        return Fit.NONE if is_chasebench else fit_of_arrows(sample)

    def hint(self, text: str, offset: int) -> str:
        if text.startswith(":-", offset) or text.startswith("@", offset):
            return "if this file is in another syntax, name it with `--dialect`"
        if text.startswith(("~", "¬", "\\neg", "\\lnot"), offset):
            return "this syntax has no negation"
        if text.startswith(("\\", "$"), offset):
            return "of LaTeX, only arrows, quantifiers, connectives and spaces are read"
        return ""

    def predicate_name(self, spelling: str, scope: Scope) -> str:
        return _constant(spelling).text if spelling[0] in _QUOTES else spelling

    def fact_term(self, spelling: str, scope: Scope) -> Term | None:
        return None if spelling == "_" else _constant(spelling)

    def read_plain(
        self,
        body: Sequence[RawAtom] | None,
        head: Sequence[RawAtom],
        span: Span,
        label: str | None,
        scope: Scope,
    ) -> Statement:
        if body is None:
            return self._facts(head, span, label)
        return self._rule(_Written(body, head), span, label)

    def read_tree(self, tree: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        from chaseterm.syntax.grammar import span_of, word_of

        def atoms(node: Tree[Any]) -> list[RawAtom]:
            found = (
                RawAtom(word_of(a.children[0]), tuple(map(word_of, a.children[1:])), span_of(a))
                for a in node.find_data("atom")
            )
            return sorted(found, key=lambda atom: atom.span)

        def listed(kind: str) -> list[Word]:
            return [word_of(t) for q in tree.find_data(kind) for t in q.children[0].children]

        *labels, node = tree.children
        label = str(labels[0])[1:-1].strip() if labels else None
        if node.data == "facts":
            return self._facts(atoms(node), span, label)
        if node.data == "quantified":
            node = node.children[-1]
        body, *rest = node.children[:: -1 if node.data == "reversed_rule" else 1]
        if node.data == "constraint":
            return self._rule(_Written(atoms(body), ()), span, label)
        parts = [part for part in rest if not isinstance(part, str)]
        heads = [part for part in parts if part.data != "existential"]
        equalities = [
            (word_of(e.children[0]), word_of(e.children[1]))
            for head in heads
            for e in head.find_data("equality")
        ]
        quantifier = None
        if quantifiers := [span_of(part) for part in parts if part.data == "existential"]:
            following = next(span for span in map(span_of, heads) if span > quantifiers[0])
            quantifier = Span(quantifiers[0].start, following.start)
        written = _Written(
            atoms(body),
            [atom for head in heads for atom in atoms(head)],
            equalities,
            listed("universal"),
            listed("existential"),
            quantifier,
            [span_of(part) for part in rest if getattr(part, "type", None) == "OR"],
        )
        return self._rule(written, span, label)

    def _atoms(self, atoms: Sequence[RawAtom], role: Role, bare: bool) -> list[AtomSyntax]:
        term = _bare_term if bare else _term
        for atom in atoms:
            if not self.predicate_name(atom.name.text, {}):
                raise Refusal(atom.name.span, "a predicate's name cannot be empty")
        return [atom_syntax(a, role, self.predicate_name(a.name.text, {}), term) for a in atoms]

    def _facts(self, atoms: Sequence[RawAtom], span: Span, label: str | None) -> Statement:
        for word in (word for atom in atoms for word in atom.terms if word.text[0] == "?"):
            message = f"a fact cannot hold the variable `{word.text}`: expected `->` and a head"
            raise Refusal(word.span, message)
        facts = self._atoms(atoms, "fact", bare=False)
        return Statement("fact", span, label, facts=_bare(facts), atoms=tuple(facts))

    def _rule(self, written: _Written, span: Span, label: str | None) -> Statement:
        sides = [word for pair in written.equalities for word in pair]
        listed = [*written.universals, *written.existentials]
        words = [w for atom in (*written.body, *written.head) for w in atom.terms] + sides
        marked = {word.text[1:] for word in words + listed if word.text[0] == "?"}
        term = _term if marked else _bare_term
        body = self._atoms(written.body, "body", bare=not marked)
        head = self._atoms(written.head, "head", bare=not marked)
        loose = [(t, w.span) for w in listed + sides if isinstance(t := term(w), Variable)]
        choices = choices_of(written.bars, [syntax.span for syntax in head])
        rule = Rule(_bare(body), _bare(head), choices=choices)
        if listed or sides:
            _check_variables(written, rule, head, marked)
        equalities = tuple((term(a), term(b)) for a, b in written.equalities)
        forgotten = marked - {"_"}
        problems = [_forgotten_mark(word) for word in words if word.text in forgotten]
        if written.bars and sides:
            problems.append(equality_as_alternative(sides[0].span, sides[1].span))
        kind: Kind = "rule" if head else "egd" if equalities else "constraint"
        return Statement(
            kind,
            span,
            label,
            rule=rule if head else None,
            egd=Egd(rule.body, equalities, has_unique_names=True) if equalities else None,
            premise=None if kind == "rule" and not equalities else Rule(rule.body, ()),
            atoms=(*body, *head),
            loose_variables=tuple(loose),
            quantifier=written.quantifier,
            problems=tuple(problems),
        )

    def print_name(self, name: str, scope: Scope) -> str:
        return name if _is_name(name) and name not in _KEYWORDS else quote(name)

    def print_term(self, term: Term, scope: Scope, existential: bool = False) -> str:
        if isinstance(term, Constant):
            return (
                term.text if term.kind == "number" and _is_number(term.text) else quote(term.text)
            )
        if isinstance(term, Wildcard) and self.wildcard:
            return self.wildcard
        if not _is_variable_name(term.name):
            raise CannotPrint(f"a variable named `{term.name}`")
        return f"?{term.name}"

    def print_rule(self, rule: Rule, scope: Scope, label: str | None = None) -> str:
        if rule.negated or rule.conditions or rule.computed:
            raise CannotPrint("negation, comparisons or computed values")
        return self._implication(rule.body, self.print_head(rule, scope), label)

    def print_egd(self, egd: Egd, scope: Scope, label: str | None = None) -> str:
        head = (" = ".join(self.print_term(t, scope) for t in pair) for pair in egd.equalities)
        return self._implication(egd.body, ", ".join(head), label)

    def print_constraint(self, body: Sequence[Atom], scope: Scope, label: str | None = None) -> str:
        return self._implication(body, "false", label)

    def _implication(self, body: Sequence[Atom], head: str, label: str | None) -> str:
        if not body:
            raise CannotPrint("a rule without a body")
        shown = (
            f"[{label}] "
            if label and self.keeps_labels and re.fullmatch(_LABEL, f"[{label}]")
            else ""
        )
        return f"{shown}{self.print_atoms(body, {})} -> {head} ."

    def print_facts(self, facts: Sequence[Atom], scope: Scope) -> str:
        if not all(isinstance(null, Wildcard) for null in variables_of(facts)):
            raise CannotPrint("a null in a fact")
        return f"{self.print_atoms(facts, scope)} ."


def _bare(atoms: Sequence[AtomSyntax]) -> tuple[Atom, ...]:
    return tuple([syntax.atom for syntax in atoms])


def _constant(spelling: str) -> Constant:
    if spelling[0] in "\"'":
        return Constant(unescape(spelling[1:-1]))
    if spelling[0] in "“‘":
        return Constant(spelling[1:-1])
    return Constant(spelling, "number" if _is_number(spelling) else "name")


def _term(word: Word) -> Term:
    if word.text == "_":
        return wildcard_at(word.span)
    return Variable(word.text[1:]) if word.text[0] == "?" else _constant(word.text)


def _bare_term(word: Word) -> Term:
    term = _term(word)
    return Variable(word.text) if isinstance(term, Constant) and term.kind == "name" else term


def _forgotten_mark(word: Word) -> Problem:
    message = (
        f"`{word.text}` is a constant here, because the rule has `?` variables: "
        f'write `?{word.text}` for the variable, or `"{word.text}"` for the constant'
    )
    return Problem("likely-typo", "warning", word.span, message)


def _check_variables(
    written: _Written, rule: Rule, head: Sequence[AtomSyntax], marked: set[str]
) -> None:
    term = _term if marked else _bare_term
    in_body = set(variables_of(rule.body))
    for word in (*written.universals, *written.existentials):
        if isinstance(term(word), Constant):
            raise Refusal(word.span, f"expected `?{word.text}`, as the rule has `?` variables")
    for word in written.existentials:
        if term(word) in in_body:
            raise Refusal(word.span, f"`{word.text}` is in the body, so it cannot be existential")
    for word in (*written.universals, *(word for pair in written.equalities for word in pair)):
        if isinstance(term(word), Variable) and term(word) not in in_body:
            raise Refusal(word.span, f"`{word.text}` must occur in the body")
    if written.existentials:
        known = in_body | {term(word) for word in written.existentials}
        for syntax, raw in zip(head, written.head, strict=True):
            for found, word in zip(syntax.atom.terms, raw.terms, strict=True):
                if type(found) is Variable and found not in known:
                    message = f"`{word.text}` is neither in the body nor listed after `exists`"
                    raise Refusal(word.span, message)


TGD = Tgd()
