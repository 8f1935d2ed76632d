"""A long run of random programs in a real engine. Prints each contradiction, and then a table."""

import argparse
import sys
from collections import Counter

from tests.engines.trials import KINDS, brute_force_stops, clingo_trials, nemo_trials, shrunk

_TRIALS = {"nemo": nemo_trials, "clingo": clingo_trials}
_OUTCOMES = {True: "stops", False: "runs on", None: "crashes"}


def _shown(trial, engine):
    if engine == "clingo":
        return f"{trial.claim}\n{trial.program.for_clingo()}"
    program, judge = trial.program, ""
    if not trial.stops:
        program = shrunk(program)
        judge = f", and brute force {'agrees' if brute_force_stops(program) else 'DISAGREES'}"
    return "\n".join([trial.claim + judge, *program.for_nemo().values()])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engine", choices=_TRIALS)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--kind", choices=KINDS, default=KINDS[0])
    args = parser.parse_args()
    table, contradictions = Counter(), 0
    for seed in range(args.first, args.first + args.count):
        for trial in _TRIALS[args.engine](seed, args.kind):
            table[trial.claim, _OUTCOMES[trial.stops]] += 1
            if trial.is_contradicted:
                contradictions += 1
                print(f"seed {seed}: {_shown(trial, args.engine)}", flush=True)
    for (claim, outcome), number in sorted(table.items()):
        print(f"{number:6}  {claim}: {args.engine} {outcome}")
    return min(contradictions, 1)


sys.exit(main())
