"""Solve and check one problem, in this process or in a child whose crash or overrun is only a result."""

import multiprocessing
import signal
from collections.abc import Callable
from dataclasses import dataclass, field
from multiprocessing.connection import Connection

import numpy as np

from . import catalogue, check
from .answer import Answer
from .problem import Problem

Solver = Callable[[Problem], Answer]
TIMED_OUT, CRASHED = "timed out", "crashed"


@dataclass(frozen=True)
class Outcome:
    code: int | str  # the solver's, or TIMED_OUT or CRASHED
    iterations: int | None = None
    fell_back: bool = False
    failed_conditions: list[str] = field(default_factory=list)  # only a success is checked

    @property
    def solved(self) -> bool:
        return self.code == 0 and not self.failed_conditions

    @property
    def false_success(self) -> bool:
        return self.code == 0 and not self.solved

    def __str__(self) -> str:
        notes = [f"code {self.code}" if isinstance(self.code, int) else self.code]
        if self.iterations is not None:
            notes.append(f"{self.iterations} iterations")
        if self.fell_back:
            notes.append("fell back")
        notes += [f"fails {condition}" for condition in self.failed_conditions]
        return ", ".join(notes)


def nudged(solver: Solver, seed: int) -> Solver:
    """The solver, from a start that differs only by rounding. An outcome that this changes was luck."""

    def solve(problem: Problem) -> Answer:
        problem.start *= 1 + 1e-15 * np.random.default_rng(seed).uniform(-1, 1, problem.n)
        return solver(problem)

    return solve


def attempt(name: str, solver: Solver) -> Outcome:
    source = catalogue.load(name)
    # Trial points do leave the functions' domains; the solver must cope with the NaN.
    with np.errstate(all="ignore"):
        answer = solver(Problem(source))
        failed = check.residuals(source, answer.x, answer.multipliers).failures() if answer.code == 0 else []
    return Outcome(answer.code, answer.iterations, answer.fell_back, failed)


def _attempt_and_send(name: str, solver: Solver, cpu_seconds: float, pipe: Connection) -> None:
    # CPU time, so that the machine's load does not change the results. The signal ends the process.
    signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
    signal.alarm(60 + int(20 * cpu_seconds))  # a deadlock uses no CPU; it counts as a crash
    pipe.send(attempt(name, solver))


def attempt_in_child(name: str, solver: Solver, cpu_seconds: float) -> Outcome:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_attempt_and_send, args=(name, solver, cpu_seconds, sender), daemon=True)
    with receiver:
        with sender:
            child.start()
        child.join()
        if child.exitcode == -signal.SIGPROF:
            return Outcome(TIMED_OUT)
        try:
            return receiver.recv() if child.exitcode == 0 else Outcome(CRASHED)
        except EOFError:  # Fortran's STOP ends a process with status 0
            return Outcome(CRASHED)
