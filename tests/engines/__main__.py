"""A long run of random programs in a real engine. Prints each contradiction, and then a table."""

import argparse
import sys
from collections import Counter

from tests.engines import computations
from tests.engines.trials import KINDS, brute_force_stops, clingo_trials, nemo_trials, shrunk

_TRIALS = {"nemo": nemo_trials, "clingo": clingo_trials}
_COMPUTING = "computing"
_OUTCOMES = {True: "stops", False: "runs on", None: "crashes"}


def _shown(trial, engine):
    if engine == "clingo":
        return f"{trial.claim}\n{trial.program.for_clingo()}"
    program, judge = trial.program, ""
    if not trial.stops:
        program = shrunk(program)
        judge = f", and brute force {'agrees' if brute_force_stops(program) else 'DISAGREES'}"
    return "\n".join([trial.claim + judge, *program.for_nemo().values()])


def _inventing(engine, seeds, kind):
    for seed in seeds:
        for trial in _TRIALS[engine](seed, kind):
            shown = trial.is_contradicted and f"seed {seed}: {_shown(trial, engine)}"
            yield trial.claim, _OUTCOMES[trial.stops], shown


def _computing(engine, seeds):
    for trial in computations.trials(engine, seeds):
        shown = f"{trial.claim} {trial.difference}\n{trial.program}"
        yield trial.claim, trial.outcome, trial.is_contradicted and shown


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engine", choices=_TRIALS)
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--kind", choices=(*KINDS, _COMPUTING), default=KINDS[0])
    args = parser.parse_args()
    table, contradictions = Counter(), 0
    seeds = range(args.first, args.first + args.count)
    if args.kind == _COMPUTING:
        found = _computing(args.engine, seeds)
    else:
        found = _inventing(args.engine, seeds, args.kind)
    for claim, outcome, contradiction in found:
        table[claim, outcome] += 1
        if contradiction:
            contradictions += 1
            print(contradiction, flush=True)
    for (claim, outcome), number in sorted(table.items()):
        print(f"{number:6}  {claim}: {args.engine} {outcome}")
    return min(contradictions, 1)


sys.exit(main())
