"""`non-terminating-cycle`, `latent-cycle` and `unproven-cycle`."""

from __future__ import annotations

from chaseterm.assist import phrases
from chaseterm.assist.cycle_choice import Shown, choose_cycles
from chaseterm.assist.cycle_story import Story, age_text, tell, witness_notes
from chaseterm.assist.diagnostic import Diagnostic, Place, Related
from chaseterm.model.answers import Severity
from chaseterm.syntax.statements import Span
from chaseterm.workspace.data_link import READING
from chaseterm.workspace.rule_set import RuleSet

CODES = {"proven": "non-terminating-cycle", "latent": "latent-cycle", "unproven": "unproven-cycle"}


class _Teller:
    """Turns cycles into diagnostics. Their words are kept from one edit to the next."""

    def __init__(self, rule_set: RuleSet) -> None:
        self._rule_set, self._assessment = rule_set, rule_set.assessment()
        # By the identity of a cycle, which each value keeps alive.
        self._earlier: dict[int, tuple[object, Story, tuple[str, ...]]]
        self._earlier = rule_set.memo.get("stories", {})
        self._stories = rule_set.memo["stories"] = {}
        self._related: dict[int, tuple[Related, ...]] = {}
        self._starts: dict[int, int] = {}

    def _story(self, shown: Shown) -> tuple[Story, tuple[str, ...]]:
        key = id(shown.cycle)
        known = self._stories.get(key) or self._earlier.get(key)
        if known is None:
            story = tell(self._rule_set, shown.cycle)
            notes = []
            if shown.witness:
                document, latent = story.steps[0].document, shown.finding.kind == "latent"
                notes = witness_notes(self._rule_set, shown.cycle, shown.witness, document, latent)
                found = shown.witness.found
                if self._rule_set.options.editable and found and found.read_at:
                    notes[0] += f" (read {age_text(found.read_at)})"
            known = shown.cycle, story, (*notes, *story.notes)
        self._stories[key] = known
        return known[1], known[2]

    def _walk(self, shown: Shown, story: Story) -> tuple[Related, ...]:
        walk = self._related.get(id(shown.cycle))
        if walk is None:
            implied, steps = self._rule_set.statements.implied, []
            for rule, document, (start, end), text in story.steps:
                if rule not in self._starts:
                    self._starts[rule] = document.start_of(implied.get(rule, rule))
                offset = self._starts[rule]
                steps.append(Related(Place(document, Span(offset + start, offset + end)), text))
            if len(steps) > 1:
                last, text = steps[-1]
                again = "can fire" if shown.finding.kind == "unproven" else "fires"
                first = steps[0].place.seen_from(last.document)
                steps[-1] = Related(last, f"{text}, so {first} {again} again")
            walk = self._related[id(shown.cycle)] = tuple(steps)
        return walk

    def diagnostic(self, shown: Shown) -> Diagnostic:
        finding, assessment = shown.finding, self._assessment
        story, notes = self._story(shown)
        walk = self._walk(shown, story)
        severity: Severity = "warning"
        if finding.kind == "proven":
            headline = phrases.never_ends(assessment, finding.known)
            severity = "error" if finding.known else "warning"
            if phrases.restricted_stops(assessment):
                notes += ("the restricted chase does stop, so an engine that runs it is a fix",)
        elif finding.kind == "latent":
            headline, severity = phrases.stays_idle(assessment), "information"
        else:
            headline = phrases.may_not_end(assessment)
            notes = (f"not proven either way: {finding.reason}", *notes)
        code, rule = CODES[finding.kind], shown.rule
        if shown.invents and story.steps[0].rule == rule:
            place = walk[0].place
            label = walk[0].message
            if len(walk) > 1:
                label += f", and {walk[-1].place.seen_from(place.document)} brings it back"
            return Diagnostic(code, severity, place, headline, label, walk, notes, rule)
        own = (walk[n].place for n, step in enumerate(story.steps) if step.rule == rule)
        carried = next(own, None)
        place = carried or Place.within(self._rule_set.statements.locate(rule))
        origin = walk[0].place.seen_from(place.document)
        label = "carries round the value" if carried else "is needed by the cycle of the value"
        label = f"{label} that {origin} invents"
        return Diagnostic(code, "information", place, headline, label, walk, (), rule, minor=True)


def cycle_diagnostics(rule_set: RuleSet) -> list[Diagnostic]:
    choice = choose_cycles(rule_set)
    teller = _Teller(rule_set)
    diagnostics = list(map(teller.diagnostic, choice.shown))
    doubts: dict[str, Diagnostic] = {}
    for shown, diagnostic in zip(choice.shown, diagnostics, strict=True):
        if shown.finding.lacks_data and shown.finding.reason != READING:
            doubts.setdefault(shown.finding.reason, diagnostic)
    if not any(link.error for link in rule_set.links):
        for doubt, (_, _, place, *_) in doubts.items():
            headline = f"the verdict leaves out whether the data starts this cycle: {doubt}"
            diagnostics.append(Diagnostic("data-unavailable", "warning", place, headline))
    if choice.more and diagnostics:
        first = diagnostics[0]
        more = f"{choice.more:,} more {'rule is' if choice.more == 1 else 'rules are'} on cycles"
        headline = f"{more} in this rule set, and not shown; the shortest cycles found come first"
        diagnostics.insert(1, Diagnostic(first.code, "information", first.place, headline))
    return diagnostics
