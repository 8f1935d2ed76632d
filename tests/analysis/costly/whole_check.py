"""The check as users run it, with the certificate replayed; and what the Oxford sets should get."""

import csv
from pathlib import Path

from chaseterm.api.certifying import certificate_of
from chaseterm.api.checking import run_check
from chaseterm.model.choices import Choices
from chaseterm.model.jobs import Job
from chaseterm.workspace.loading import load_paths, rule_set_of_text
from chaseterm.workspace.options import Options


def certified(rules, chase, assume="any", order=None, **settings):
    """`rules` is a path or a text."""
    options = Options(Choices(chase, order, assume), **settings)

    def load():
        if isinstance(rules, Path):
            return load_paths([str(rules)], options)
        return rule_set_of_text(rules, options)

    checked = run_check(load, options, Job(), stats=False)
    assert checked.report.exit_code != 2, checked.report.summary
    if checked.report.verdict == "does-not-terminate":
        assert certificate_of(checked.rule_set)["loop"]
    return checked.report


def oxford_labels(corpus):
    """For each file, its verdict for each chase where one is published or was checked."""

    def rows(path):
        return csv.DictReader(path.read_text().splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE)

    checked = {row["path"]: row["checked_verdict"] for row in rows(corpus / "MANIFEST.tsv")}
    labels = {}
    for row in rows(corpus / "oxford" / "KIABORA.tsv"):
        verdict = "terminates" if row["mfa"] == "yes" else checked[f"oxford/{row['file']}"] or None
        labels[corpus / "oxford" / row["file"]] = {
            "semi-oblivious": verdict,
            "restricted": verdict if verdict == "terminates" else None,
        }
    return labels
