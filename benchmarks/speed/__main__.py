"""Compare e04shim's speed and memory with cyipopt, CasADi and SciPy, and exit with 1 if a target is missed."""

import argparse
import sys
from functools import partial
from pathlib import Path

from . import chart, measure, models, report
from .callbacks import Callbacks, differentiate
from .isolation import in_child

BUILD = Path(__file__).parents[2] / "build"
SMALL, PATTERN = models.hs071.__name__, "pattern"


def _arguments() -> argparse.Namespace:
    known = [*models.MODELS, PATTERN]
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", default=known, metavar="NAME", help=f"any of: {', '.join(known)}")
    parser.add_argument("--rounds", type=int, default=3, help="turns for each solver; its best counts (3)")
    parser.add_argument("--chart", type=Path, default=BUILD / "speed.svg", help="where to draw (build/speed.svg)")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in known]:
        parser.error(f"no benchmark is named {unknown[0]!r}; choose from {', '.join(known)}")
    if arguments.rounds < 1:
        parser.error("there must be at least one round")
    return arguments


def _load(name: str) -> Callbacks:
    return Callbacks(in_child(partial(differentiate, name, BUILD / "models")))


def _solve_large(name: str, small: Callbacks, rounds: int) -> measure.Runs:
    model = _load(name)
    runs = measure.large_solves(model, small, rounds)
    print(report.row(name, model.n, model.m, runs), flush=True)
    return runs


def main() -> int:
    arguments = _arguments()
    small = _load(SMALL)
    large = [name for name in arguments.names if name not in (SMALL, PATTERN)]
    results = {}
    if large:
        print("Seconds are e04shim's, of CPU outside callbacks. Iterations are e04shim's, cyipopt's and CasADi's.\n")
        print(report.HEADING, flush=True)
        results = {name: in_child(partial(_solve_large, name, small, arguments.rounds)) for name in large}
        chart.draw(results, arguments.chart)
        print(f"\nThe chart is in {arguments.chart}.\n", flush=True)

    verdicts = list(report.judge_large(results))
    if SMALL in arguments.names:
        verdicts += report.judge_small(measure.small_solves(small, arguments.rounds))
    if PATTERN in arguments.names:
        verdicts += report.judge_pattern(measure.large_pattern(arguments.rounds))
    for text, is_met in verdicts:
        print(f"{'met   ' if is_met else 'MISSED'}  {text}")
    return 0 if all(is_met for _, is_met in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
