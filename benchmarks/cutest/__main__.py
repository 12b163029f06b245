"""Run CUTEst problems through e04shim and cyipopt, check each success, and exit with 1 if a target is missed."""

import argparse
import fnmatch
import json
import sys
from dataclasses import asdict
from functools import partial
from pathlib import Path

from . import catalogue, report
from .answer import HESSIAN_MODES
from .runner import Outcome, Solver, attempt_in_child, nudged

SOLVERS = (report.REFERENCE, report.AUTO, report.MUMPS)
RESULTS_FILE = Path(__file__).parents[2] / "build" / "cutest.json"


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./dev cutest", description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], metavar="PROBLEM", help="a name, or a pattern like 'HS*'")
    parser.add_argument("--solver", action="append", choices=SOLVERS, help="run only this one; may be repeated")
    parser.add_argument(
        "--hessian",
        choices=HESSIAN_MODES,
        default=HESSIAN_MODES[0],
        help="how E04STF gets second derivatives; with approximate ones, no count of solved problems is a target",
    )
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="CPU time for each solve (60)")
    parser.add_argument("--nudge", type=int, metavar="SEED", help="change e04shim's starts by up to 1e-15, relatively")
    parser.add_argument("--output", type=Path, default=RESULTS_FILE, help="for every outcome (build/cutest.json)")
    parser.add_argument("--verbose", action="store_true", help="print each outcome as it comes")
    arguments = parser.parse_args()
    if not 0 < arguments.time_limit < 1e9:
        parser.error("the time limit must be between 0 and 1e9 seconds")
    if arguments.nudge is not None and arguments.nudge < 0:
        parser.error("the seed must not be negative")
    known = catalogue.names()
    for pattern in arguments.patterns:
        if not fnmatch.filter(known, pattern):
            parser.error(f"none of the {len(known)} problems matches {pattern!r}")
    arguments.names = [name for name in known if any(fnmatch.fnmatch(name, pattern) for pattern in arguments.patterns)]
    return arguments


def _solver(name: str, hessian_mode: str) -> Solver:
    # Imported on demand, so that either runs where the other is not installed.
    if name == report.REFERENCE:
        from . import with_cyipopt

        return partial(with_cyipopt.solve, hessian_mode=hessian_mode)
    from . import with_e04shim

    return partial(with_e04shim.solve, hessian_mode=hessian_mode, linear_solver=name)


def main() -> int:
    arguments = _arguments()
    solvers = {name: _solver(name, arguments.hessian) for name in arguments.solver or SOLVERS}
    results: dict[str, dict[str, Outcome]] = {}
    for solver_name, solver in solvers.items():
        print(f"{solver_name}: {len(arguments.names)} problems", flush=True)
        if arguments.nudge is not None and solver_name != report.REFERENCE:
            solver = nudged(solver, arguments.nudge)
        outcomes = results[solver_name] = {}
        for name in arguments.names:
            outcomes[name] = attempt_in_child(name, solver, arguments.time_limit)
            if arguments.verbose:
                print(f"  {name:11}{outcomes[name]}", flush=True)
    arguments.output.parent.mkdir(parents=True, exist_ok=True)
    arguments.output.write_text(json.dumps(results, default=asdict, indent=1))

    missed = report.missed_targets(results, count_solved=arguments.hessian != "approximate")
    print("", *report.differences(results), "", report.table(results), "", sep="\n")
    print("\n".join(f"Target missed. {miss}" for miss in missed) or "No target was missed.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
