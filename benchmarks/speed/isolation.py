"""Runs a measurement in a process of its own, so that no solver warms, fragments or shadows another."""

import ctypes
import multiprocessing
import re
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def _send_result(task: Callable[[], object], pipe: Connection) -> None:
    pipe.send(task())


def in_child(task: Callable[[], T]) -> T:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_send_result, args=(task, sender))
    with receiver:
        with sender:
            child.start()
        try:
            return receiver.recv()
        except EOFError:
            raise RuntimeError("a measurement ended without a result") from None
        finally:
            child.join()


def _bytes_of(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text())[0])


def resident_bytes() -> int:
    ctypes.CDLL(None).malloc_trim(0)  # else memory that was freed earlier could be used unseen
    return _bytes_of("VmRSS")


def with_peak_memory(task: Callable[[], T]) -> tuple[T, int]:
    """The task's result, and how many bytes it added to the resident set at its peak."""
    before = resident_bytes()
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    result = task()
    return result, _bytes_of("VmHWM") - before
