"""Small random programs with negation and a CSV import, written for Nemo and for clingo."""

from typing import NamedTuple

import networkx

from tests.support.reading import read_rules

_ARITIES = {"a": 1, "b": 1, "r": 2, "s": 2}


class Rule(NamedTuple):
    """An atom is a name and its terms, spelt as in Nemo."""

    head: list
    body: list
    negated: list


class Program(NamedTuple):
    rules: list
    facts: list
    imported: str  # the predicate that gets the rows
    rows: list
    outputs: list

    def for_nemo(self):
        lines = [
            f"{_text(head)} :- {_text(body + [('~' + name, terms) for name, terms in negated])} ."
            for head, body, negated in self.rules
        ]
        lines += [f"{_text([fact])} ." for fact in self.facts]
        lines.append(f'@import {self.imported} :- csv {{ resource = "t.csv" }} .')
        derived = {name for rule in self.rules for name, _ in rule.head}
        lines += [f"@output {name} ." for name in self.outputs if name in derived]
        table = "".join(",".join(row) + "\n" for row in self.rows)
        return {"r.rls": "\n".join(lines) + "\n", "t.csv": table}

    def with_rules_of(self, text):
        def atoms(side, rule):
            sigils = dict.fromkeys(rule.existentials, "!")
            return [(a.name, [sigils.get(t, "?") + t.name for t in a.terms]) for a in side]

        rules = read_rules(text, "nemo")
        return self._replace(
            rules=[Rule(*(atoms(side, r) for side in (r.head, r.body, r.negated))) for r in rules]
        )

    def smaller(self):
        """Each with one part fewer."""
        for field in ("rules", "facts", "rows"):
            for rest in _without_one(getattr(self, field)):
                yield self._replace(**{field: rest})
        yield from [self._replace(outputs=[])] if self.outputs else []
        for number, rule in enumerate(self.rules):
            for field in Rule._fields:
                for rest in _without_one(getattr(rule, field)):
                    if _is_safe(less := rule._replace(**{field: rest})):
                        rules = [*self.rules[:number], less, *self.rules[number + 1 :]]
                        yield self._replace(rules=rules)

    def for_clingo(self):
        """With a Skolem term over the frontier for each existential variable."""
        lines = [_text([fact]) for fact in self.facts + [(self.imported, r) for r in self.rows]]
        for number, (head, body, negated) in enumerate(self.rules):
            frontier = sorted({term for _, terms in head for term in terms if term[0] == "?"})
            tests = _text(body + [("not " + name, terms) for name, terms in negated])
            null = f"f{number}({', '.join(frontier)})"
            lines += [f"{_text([atom])} :- {tests}".replace("!z", null) for atom in head]
        return "".join(f"{line}.\n" for line in lines).replace("?", "V")


def _without_one(items):
    return (items[:n] + items[n + 1 :] for n in range(len(items)))


def _is_safe(rule):
    bound = {term for _, terms in rule.body for term in terms} | {"!z"}
    return rule.head and rule.body and all(bound >= set(t) for _, t in rule.head + rule.negated)


def _text(atoms):
    return ", ".join(f"{name}({', '.join(terms)})" for name, terms in atoms)


def _atom(rng, terms, including=None):
    name = rng.choice(list(_ARITIES))
    chosen = rng.choices(terms, k=_ARITIES[name])
    if including and including not in chosen:
        chosen[rng.randrange(len(chosen))] = including
    return name, chosen


def _rule(rng, invents):
    """A head's atoms hang together, or Nemo may overlook that they are satisfied."""
    body = [_atom(rng, ["?x", "?y", "?w"]) for _ in range(rng.choice([1, 1, 2]))]
    known = sorted({term for _, terms in body for term in terms})
    size = rng.randint(1, 3) if invents else 1
    head = [_atom(rng, known, "!z" if invents else None) for _ in range(size)]
    negated = [rng.choice([("off", [rng.choice(known)]), _atom(rng, known)])]
    return Rule(head, body, negated if rng.random() < 0.15 else [])


def _is_stratified(rules):
    """Nemo runs a rule's whole head in one stratum."""
    graph, negative = networkx.DiGraph(), []
    for number, (head, body, negated) in enumerate(rules):
        graph.add_edges_from((number, name) for name, _ in head)
        graph.add_edges_from((name, number) for name, _ in body + negated)
        graph.add_edges_from((name, number) for name, _ in head if len(head) > 1)
        negative += [(number, name) for name, _ in negated]
    return not any(networkx.has_path(graph, *pair) for pair in negative)


def random_program(rng):
    while True:
        rules = [_rule(rng, n < 1 or rng.random() < 0.2) for n in range(rng.randint(2, 6))]
        imported = rng.choice(["t", "t", "t", "r"])
        if imported == "t":
            rules.append(Rule([("r", ["?x", "?y"])], [("t", ["?x", "?y"])], []))
        if _is_stratified(rules):
            break
    facts = [_atom(rng, ["c", "d"]) for _ in range(rng.randint(1, 3))] + [("off", ["d"])]
    derived = sorted({name for rule in rules for name, _ in rule.head})
    outputs = rng.choice([[], derived, [rng.choice(derived)]])
    return Program(rules, facts, imported, rng.choice([["cd"], ["ee"], ["ef", "fc"]]), outputs)
