"""The one rule to name, where a negation, a comparison or a computed value leaves a cycle open."""

from __future__ import annotations

from chaseterm.analysis.result import Failure
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.model.gaps import PLACE
from chaseterm.model.methods import UNDECIDED


def rule_in_the_way(inquiry: Inquiry) -> Failure | None:
    rules = inquiry.rules
    if looping := sorted(index for recursion in inquiry.computing for index in recursion.rules):
        if (index := next((n for n in looping if rules[n].conditions), None)) is not None:
            reason = f"the comparison on {PLACE} may or may not bound a computed value"
        else:
            index = next(n for n in looping if rules[n].computed)
            reason = f"a computed value can flow back into the rule that computes it, on {PLACE}"
        return Failure(UNDECIDED, reason, inquiry.ids[index])

    def is_off_the_cycles(index: int) -> bool:
        rule, cyclic = inquiry.program.rules[index], inquiry.cycles.positions
        return not all(
            any(
                (pattern[0], column) in cyclic for pattern in side for column in range(len(pattern))
            )
            for side in (rule.body, rule.head)
        )

    doubtful = [n for n in inquiry.slice if n < len(rules) and n not in inquiry.reliable]
    if not doubtful:
        return None
    index = min(doubtful, key=is_off_the_cycles)
    rule = rules[index]
    parts = {
        "negation": rule.negated,
        "comparison": rule.conditions,
        "computed value": rule.computed,
        "choice": rule.choices,
    }
    what = " or ".join(name for name, part in parts.items() if part)
    reason = f"the {what} on {PLACE} may or may not stop the cycle"
    return Failure(UNDECIDED, reason, inquiry.ids[index])
