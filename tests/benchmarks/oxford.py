"""Checks every Oxford ontology for both chases, and replays each certificate.

python -m tests.benchmarks.oxford [--general] [--chase VARIANT] [--budget SECONDS]

Exits with 1 if a verdict contradicts a label, or the verdict for the other chase.
"""

import argparse
import sys
import time
from collections import Counter

from tests.analysis.costly.whole_check import certified, oxford_labels
from tests.support.environment import SHARED, cases

CHASES = ["semi-oblivious", "restricted"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--general", action="store_true", help="the labelled random sets instead")
    parser.add_argument("--chase", choices=CHASES)
    parser.add_argument("--budget", type=float)
    arguments = parser.parse_args()
    if not SHARED.exists():
        sys.exit("../shared is missing")
    if arguments.general:
        sets = [(f"line {n}", c["rules"], c) for n, c in enumerate(cases("general.jsonl"), 1)]
    else:
        sets = [(p.name, p, labels) for p, labels in oxford_labels(SHARED / "corpus").items()]

    contradictions = 0
    finite = set()
    for chase in [arguments.chase] if arguments.chase else CHASES:
        answers, seconds, labelled = Counter(), {}, Counter()
        for name, rules, labels in sets:
            started = time.process_time()
            report = certified(rules, chase, budget=arguments.budget)
            seconds[name] = time.process_time() - started
            answers[report.verdict, report.method] += 1
            # What stops semi-obliviously stops in the restricted chase too.
            label = labels[chase] or ("terminates" if name in finite else None)
            if report.verdict == "terminates":
                finite.add(name)
            if label:
                labelled[report.verdict == label] += 1
            if label and report.verdict != label:
                contradictions += report.verdict != "unknown"
                print(f"{name}, {chase}: {report.verdict}, but expected {label}")
        decided = sum(count for (verdict, _), count in answers.items() if verdict != "unknown")
        slowest = max(seconds, key=seconds.get)
        print(f"{chase}: {decided} of {len(sets)} decided")
        print(f"  {labelled[True]} of {labelled.total()} expected verdicts given")
        print(f"  {sum(seconds.values()):.1f} s of processor time")
        print(f"  {seconds[slowest]:.2f} s for the slowest, {slowest}")
        for (verdict, method), count in sorted(answers.items()):
            print(f"  {count:5}  {verdict}, by {method}")
    return 1 if contradictions else 0


if __name__ == "__main__":
    sys.exit(main())
