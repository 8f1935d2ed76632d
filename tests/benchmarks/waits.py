"""How long a hover waits while the server loads a large rule set."""

import time

from tests.benchmarks.measure import best_scan, expect, inside, timed
from tests.benchmarks.tables import JUDGED, Figure, Marks, Table, judged
from tests.benchmarks.typist import position
from tests.support.environment import corpus_text
from tests.support.lsp import Client

_OPENING_MARKS, _REREADING_MARKS = Marks(None, 5, 1), Marks(None, 1, 0.3)
_PATIENCE = 600
_BETWEEN_HOVERS, _BETWEEN_KEYS = 0.05, 0.1


def _hover(client, uri, at):
    seconds, hover = timed(lambda: client.on("hover", uri, at))
    expect(bool(hover), True, "a hover")
    return seconds


def _hovers_until_ready(client, large, small):
    """Only a set that is ready answers for a definition, so that request marks the end."""
    params = {"textDocument": {"uri": large}, "position": position(0, 1)}
    ready = client.ask("textDocument/definition", params)
    while not client.has_answered(ready):
        yield _hover(client, small, position(0))
        time.sleep(_BETWEEN_HOVERS)


def _while_opening(settings, family):
    load = settings.workload(family, settings.rules)
    text = load.path.read_text()
    with Client(settings.cache, **inside(settings.tree)) as client:
        client.status(small := client.open("small.tgd", "A(?x) -> B(?x) ."))
        large = client.open("large.tgd", text)
        longest = max(_hovers_until_ready(client, large, small))
        expect(client.status(large, _PATIENCE)["verdict"], load.verdict, "the verdict")
    return longest


def _after_keys(settings, text, keys, line, column):
    """The wait in that file just after the keys, and the longest in another until it is ready."""
    on_rule = position(text.count("\n", 0, text.index(":-")), 1)
    with Client(settings.cache, **inside(settings.tree)) as client:
        client.status(small := client.open("small.tgd", "A(?x) -> B(?x) ."))
        large = client.open("G.dlp", text)
        client.on("definition", large, on_rule)
        client.status(large, _PATIENCE, verdict="does-not-terminate")
        for offset, key in enumerate(keys):
            time.sleep(_BETWEEN_KEYS)
            client.change(large, key, position(line, column + offset))
        own = _hover(client, large, on_rule)
        return own, max(_hovers_until_ready(client, large, small))


def hover_waits(settings):
    def least(measure):
        return min(measure() for _ in range(settings.repeats))

    measured = [
        (
            f"a hover in another file while {settings.rules:,} {family} rules open",
            least(lambda family=family: _while_opening(settings, family)),
            _OPENING_MARKS,
        )
        for family in settings.among("SL", "L")
    ]
    text = corpus_text("graal", "agosuv", "G.dlp.gz")
    end = text.index(">", text.index("@prefix"))
    place = text.count("\n", 0, end), end - text.rfind("\n", 0, end) - 1
    for what, keys, at in (
        ("six keys in a `@prefix` line", "typed/", place),
        ('an opening `"""`', '"""', (place[0], 0)),
    ):
        own, other = least(lambda keys=keys, at=at: _after_keys(settings, text, keys, *at))
        measured.append((f"a hover after {what} of G.dlp", own, _REREADING_MARKS))
        measured.append((f"a hover in another file after {what}", other, _OPENING_MARKS))
    scan = best_scan(settings.workload("SL", settings.medium_rules).path.read_text())
    unit = f"scans of {settings.medium_rules:,}"
    rows = [(what, wait, *judged(wait / scan, marks)) for what, wait, marks in measured]
    figures = [Figure(what, wait, wait / scan, unit) for what, wait, _ in measured]
    return [Table(("the longest wait for", "seconds", unit, *JUDGED), rows, figures)]
