"""A long run of the random checks. Prints each fault, shrunk, and exits with 1 if there is one."""

import argparse
import sys
from collections import Counter

from tests.soundness.choices import choosing_case
from tests.soundness.selection import delicate_case
from tests.soundness.trial import shrunk, tried


def main():
    parser = argparse.ArgumentParser("python -m tests.soundness", description=__doc__)
    parser.add_argument("count", type=int, help="of cases")
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    parser.add_argument("--choices", action="store_true", help="with disjunction and negation")
    args = parser.parse_args()
    answers, faults = Counter(), 0
    for seed in range(args.first, args.first + args.count):
        case = choosing_case(seed) if args.choices else delicate_case(seed)
        try:
            trial = tried(case)
        except Exception as error:
            raise RuntimeError(f"seed {seed}") from error
        answers[trial.report["verdict"], trial.report["method"]] += 1
        if trial.fault:
            faults += 1
            print(f"seed {seed}: {shrunk(case, trial)}", flush=True)
    for (verdict, method), count in sorted(answers.items()):
        print(f"{count:6}  {verdict}, by {method}")
    print(f"{faults:6}  faults")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
