"""The tests run against what `./dev` has built and installed; `./dev run pytest ...` runs some of them."""

import gc
import signal

import pytest

from e04shim.library import opt

signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background starts with Ctrl-C ignored


@pytest.fixture
def without_collections():
    """Python drops a Ctrl-C that lands in a finaliser or in a callback of the collector, such as Hypothesis's."""
    gc.disable()
    yield
    gc.enable()


@pytest.fixture(params=["Native", "MUMPS"])
def linear_solver(request):
    """The option string for each linear solver in turn."""
    return f"Linear Solver = {request.param}"


@pytest.fixture
def handle():
    """An empty problem in three variables."""
    with opt.handle_init(3) as empty:
        yield empty
