"""Compare e04shim's speed and memory with those of its rivals, and exit with 1 if an answer is wrong or lost."""

import argparse
import sys
from functools import partial
from pathlib import Path

from . import chart, comparisons, measure, models, report
from .callbacks import Callbacks, differentiate
from .comparisons import Comparison
from .isolation import in_child
from .networks import NETWORKS
from .solvers import site_of
from .workers import judge_workers

BUILD = Path(__file__).parents[2] / "build"
SMALL, PATTERN, WORKERS, FITS = models.hs071.__name__, "pattern", "workers", "fits"
ON_THEIR_OWN = PATTERN, WORKERS, FITS  # they have no other mode
GROUPS = {
    "models": list(models.MODELS),
    "networks": list(comparisons.TEN_NETWORKS),
    "small-networks": [name for name, network in NETWORKS.items() if network.buses <= 3000],
}


def _arguments() -> argparse.Namespace:
    known = f"{', '.join([*GROUPS, *models.MODELS, *ON_THEIR_OWN])}, or a network of PGLib-OPF such as case300_ieee"
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {known}")
    parser.add_argument("--no-hessian", action="store_true", help="give the solvers first derivatives only")
    parser.add_argument("--alone", action="store_true", help="with --no-hessian: leave out the rivals")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="compare with another checkout's build")
    parser.add_argument("--rounds", type=int, default=3, help="the most turns for each solver; its best counts (3)")
    parser.add_argument("--chart", type=Path, default=BUILD / "speed.svg", help="where to draw (build/speed.svg)")
    arguments = parser.parse_args()

    is_default_mode = not (arguments.no_hessian or arguments.against)
    defaults = ["models", *["networks"] * (not arguments.no_hessian), *ON_THEIR_OWN * is_default_mode]
    arguments.names = [name for given in arguments.names or defaults for name in GROUPS.get(given, [given])]
    if unknown := [name for name in arguments.names if name not in (*models.MODELS, *NETWORKS, *ON_THEIR_OWN)]:
        parser.error(f"no benchmark is named {unknown[0]!r}; choose from {known}")
    if set(ON_THEIR_OWN) & set(arguments.names) and not is_default_mode:
        parser.error(f"--no-hessian and --against apply to none of {', '.join(ON_THEIR_OWN)}")
    if arguments.alone and (arguments.against or not arguments.no_hessian):
        parser.error("--alone needs --no-hessian, and leaves nothing for --against to compare")
    if arguments.against and not (site_of(arguments.against) / "e04shim").is_dir():
        parser.error(f"there is no build in {arguments.against}; run ./dev build there")
    if arguments.rounds < 1:
        parser.error("there must be at least one round")
    return arguments


def _load(name: str) -> Callbacks:
    return Callbacks(in_child(partial(differentiate, name, BUILD / "models")))


def _compare(comparison: Comparison, names: list[str], rounds: int) -> dict[str, measure.Runs]:
    def solve(name: str) -> measure.Runs:
        model = _load(name)
        runs = comparison.run(model, _load(SMALL), rounds)
        print(comparison.row(name, f"{model.n}, {model.m}", runs), flush=True)
        return runs

    print(comparison.heading, flush=True)
    results = {name: in_child(partial(solve, name)) for name in names}
    print(flush=True)
    return results


def _against_rivals(names: list[str], rounds: int, chart_file: Path) -> list[report.Verdict]:
    verdicts: list[report.Verdict] = []
    results: dict[str, measure.Runs] = {}
    if large := [name for name in names if name in models.MODELS and name != SMALL]:
        results = _compare(comparisons.on_models(), large, rounds)
        chart.draw(results, chart_file)
        print(f"The chart is in {chart_file}.\n", flush=True)
        verdicts += comparisons.on_models().judge(results)
    if networks := [name for name in names if name in NETWORKS]:
        on_networks = _compare(comparisons.on_networks(), networks, rounds)
        verdicts += comparisons.on_networks().judge(on_networks)
        results |= on_networks
    verdicts += report.judge_lead(results)
    if SMALL in names:
        verdicts += report.judge_small(measure.small_solves(_load(SMALL), rounds))
    if PATTERN in names:
        verdicts += report.judge_pattern(measure.large_pattern(rounds))
    if WORKERS in names:
        verdicts += judge_workers(rounds)
    if FITS in names:
        from . import fits  # only now: what it imports is part of a solver's start-up, which the models measure

        verdicts += fits.compare(rounds)
    return verdicts


def main() -> int:
    arguments = _arguments()
    if arguments.no_hessian or arguments.against:
        if arguments.no_hessian:
            comparison = comparisons.without_hessian(arguments.against, arguments.alone)
        else:
            comparison = comparisons.for_each_iteration(arguments.against)
        verdicts = list(comparison.judge(_compare(comparison, arguments.names, arguments.rounds)))
    else:
        verdicts = _against_rivals(arguments.names, arguments.rounds, arguments.chart)
    return report.conclude(verdicts)


if __name__ == "__main__":
    sys.exit(main())
