"""Each Fortran routine under its short name, through f2py.

Inputs are passed in the documented order; outputs come back in the documented order, with `ifail` last. A handle is
an integer. Indices are one-based. An array may be longer than its count, and one that the routine does not reference
may be anything.

`ifail` on entry is 1 to return an error's code quietly, -1 to print its message as well, and 0 to print it and raise
`NagValueError`. Wrong types, short arrays and numbers that do not fit in 32 bits always raise.
"""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as _check
from . import _callbacks, _core, _exceptions, _host

__all__ = [
    "e04raf", "e04ref", "e04rff", "e04rgf", "e04rhf", "e04rjf", "e04rkf", "e04rlf", "e04ryf", "e04rzf", "e04stf",
    "e04stu", "e04stv", "e04stw", "e04stx", "e04sty", "e04stz", "e04zmf", "e04znf", "e04zpf", "x02ajf", "x02alf",
    "x04aaf", "x04abf", "x04acf", "x04adf",
]  # fmt: skip


def _entry(ifail: int) -> int:
    return _check.integer("ifail", ifail)


def _exit(routine: str, on_entry: int, ifail: int, results: object = None) -> int:
    if ifail != 0 and on_entry == 0:
        message = _exceptions.heading(f"fortran.{routine}", ifail, _host.this_thread.message)
        raise _exceptions.NagValueError(message, ifail, results)
    return ifail


def e04raf(nvar: int, ifail: int) -> tuple[int, int]:
    """Makes an empty problem with `nvar` variables. Returns `(handle, ifail)`."""
    handle, code = _core.e04raf(_check.integer("nvar", nvar), _entry(ifail))
    return handle, _exit("e04raf", ifail, code)


def e04rzf(handle: int, ifail: int) -> tuple[int, int]:
    """Frees a problem. Returns `(handle, ifail)`, the handle being 0 on success."""
    handle, code = _core.e04rzf(_check.token(handle), _entry(ifail))
    return handle, _exit("e04rzf", ifail, code)


def e04ref(handle: int, nvar: int, cvec: ArrayLike, ifail: int) -> int:
    """Defines the linear objective `cvec @ x`. Returns `ifail`."""
    nvar = _check.integer("nvar", nvar)
    code = _core.e04ref(_check.token(handle), nvar, _check.reals("cvec", cvec, nvar, "nvar"), _entry(ifail))
    return _exit("e04ref", ifail, code)


def e04rff(
    handle: int,
    nnzc: int,
    idxc: ArrayLike,
    c: ArrayLike,
    nnzh: int,
    irowh: ArrayLike,
    icolh: ArrayLike,
    h: ArrayLike,
    ifail: int,
) -> int:
    """Defines the objective c'x + x'Hx/2, from a sparse c and the upper triangle of H. Returns `ifail`."""
    nnzc, nnzh = _check.integer("nnzc", nnzc), _check.integer("nnzh", nnzh)
    linear, quadratic = (nnzc, nnzh) if min(nnzc, nnzh) >= 0 else (0, 0)
    code = _core.e04rff(
        _check.token(handle),
        nnzc,
        _check.indices("idxc", idxc, linear, "nnzc"),
        _check.reals("c", c, linear, "nnzc"),
        nnzh,
        _check.indices("irowh", irowh, quadratic, "nnzh"),
        _check.indices("icolh", icolh, quadratic, "nnzh"),
        _check.reals("h", h, quadratic, "nnzh"),
        _entry(ifail),
    )
    return _exit("e04rff", ifail, code)


def e04rgf(handle: int, nnzfd: int, idxfd: ArrayLike, ifail: int) -> int:
    """Declares a nonlinear objective whose gradient is nonzero at `idxfd`. Returns `ifail`."""
    nnzfd = _check.integer("nnzfd", nnzfd)
    code = _core.e04rgf(_check.token(handle), nnzfd, _check.indices("idxfd", idxfd, nnzfd, "nnzfd"), _entry(ifail))
    return _exit("e04rgf", ifail, code)


def e04rhf(handle: int, nvar: int, bl: ArrayLike, bu: ArrayLike, ifail: int) -> int:
    """Defines the bounds `bl <= x <= bu`. Returns `ifail`."""
    nvar = _check.integer("nvar", nvar)
    lower, upper = _check.reals("bl", bl, nvar, "nvar"), _check.reals("bu", bu, nvar, "nvar")
    return _exit("e04rhf", ifail, _core.e04rhf(_check.token(handle), nvar, lower, upper, _entry(ifail)))


def e04rjf(
    handle: int,
    nclin: int,
    bl: ArrayLike,
    bu: ArrayLike,
    nnzb: int,
    irowb: ArrayLike,
    icolb: ArrayLike,
    b: ArrayLike,
    idlc: int,
    ifail: int,
) -> tuple[int, int]:
    """Defines the linear constraints `bl <= B @ x <= bu`. `idlc` is 0 on entry. Returns `(idlc, ifail)`."""
    nclin = _check.integer("nclin", nclin)
    nnzb = _check.integer("nnzb", nnzb) if nclin > 0 else 0
    rows = nclin if nnzb > 0 else 0
    idlc, code = _core.e04rjf(
        _check.token(handle),
        nclin,
        _check.reals("bl", bl, rows, "nclin"),
        _check.reals("bu", bu, rows, "nclin"),
        nnzb,
        _check.indices("irowb", irowb, nnzb, "nnzb"),
        _check.indices("icolb", icolb, nnzb, "nnzb"),
        _check.reals("b", b, nnzb, "nnzb"),
        _check.integer("idlc", idlc),
        _entry(ifail),
    )
    return idlc, _exit("e04rjf", ifail, code)


def e04rkf(
    handle: int, ncnln: int, bl: ArrayLike, bu: ArrayLike, nnzgd: int, irowgd: ArrayLike, icolgd: ArrayLike, ifail: int
) -> int:
    """Defines the nonlinear constraints `bl <= g(x) <= bu`, and the pattern of their Jacobian. Returns `ifail`.

    Entry l of the pattern is the derivative of constraint `irowgd[l]` by variable `icolgd[l]`, both one-based. Any
    order will do, without repeats; `congrd` returns its values in the same order. With `ncnln = 0` nothing is
    defined, and `bl`, `bu`, `nnzgd`, `irowgd` and `icolgd` are not referenced.
    """
    ncnln = _check.integer("ncnln", ncnln)
    nnzgd = _check.integer("nnzgd", nnzgd) if ncnln > 0 else 0
    rows = ncnln if nnzgd > 0 else 0
    code = _core.e04rkf(
        _check.token(handle),
        ncnln,
        _check.reals("bl", bl, rows, "ncnln"),
        _check.reals("bu", bu, rows, "ncnln"),
        nnzgd,
        _check.indices("irowgd", irowgd, nnzgd, "nnzgd"),
        _check.indices("icolgd", icolgd, nnzgd, "nnzgd"),
        _entry(ifail),
    )
    return _exit("e04rkf", ifail, code)


def e04rlf(handle: int, idf: int, nnzh: int, irowh: ArrayLike, icolh: ArrayLike, ifail: int) -> int:
    """Defines a Hessian's upper triangle: the Lagrangian's (`idf` -1), the objective's (0) or a constraint's."""
    idf, nnzh = _check.integer("idf", idf), _check.integer("nnzh", nnzh)
    rows, columns = _check.indices("irowh", irowh, nnzh, "nnzh"), _check.indices("icolh", icolh, nnzh, "nnzh")
    return _exit("e04rlf", ifail, _core.e04rlf(_check.token(handle), idf, nnzh, rows, columns, _entry(ifail)))


def e04ryf(handle: int, nout: int, cmdstr: str, ifail: int) -> int:
    """Prints the parts of the problem that `cmdstr` names, to unit `nout` (6 is `sys.stdout`). Returns `ifail`."""
    nout, keywords = _check.integer("nout", nout), _check.string("cmdstr", cmdstr)
    return _exit("e04ryf", ifail, _core.e04ryf(_check.token(handle), nout, keywords, _entry(ifail)))


def e04zmf(handle: int, optstr: str, ifail: int) -> int:
    """Sets one option, from a string `name = value`. Returns `ifail`."""
    return _exit("e04zmf", ifail, _core.e04zmf(_check.token(handle), _check.string("optstr", optstr), _entry(ifail)))


def e04znf(handle: int, optstr: str, ifail: int) -> tuple[int, float, str, int, int]:
    """Gets one option. Returns `(ivalue, rvalue, cvalue, optype, ifail)`; `optype` 1, 2 or 3 says which holds it."""
    name = _check.string("optstr", optstr)
    ivalue, rvalue, cvalue, optype, code = _core.e04znf(_check.token(handle), name, _entry(ifail))
    return ivalue, rvalue, cvalue.decode().rstrip(), optype, _exit("e04znf", ifail, code)


def e04zpf(handle: int, infile: int, ifail: int) -> int:
    """Sets options from the file that `x04acf` opened on unit `infile`. Returns `ifail`."""
    return _exit("e04zpf", ifail, _core.e04zpf(_check.token(handle), _check.integer("infile", infile), _entry(ifail)))


def e04stf(
    handle: int,
    objfun: Callable[..., Any] | None,
    objgrd: Callable[..., Any] | None,
    confun: Callable[..., Any] | None,
    congrd: Callable[..., Any] | None,
    hess: Callable[..., Any] | None,
    mon: Callable[..., Any] | None,
    nvar: int,
    x: ArrayLike,
    nnzu: int,
    u: ArrayLike | None,
    iuser: Any,
    ruser: Any,
    cpuser: Any,
    ifail: int,
) -> tuple[_check.Reals, _check.Reals, _check.Reals, _check.Reals, int]:
    """Solves the problem from `x`. Returns `(x, u, rinfo, stats, ifail)`, in new arrays.

    `u` matters on entry only for a warm start, and may be None. `iuser`, `ruser` and `cpuser` are any objects; every
    callback gets them as its last three arguments, shown as `...` here. None, or a dummy, stands for one not needed.

    - `objfun(nvar, x, inform, ...)` returns `(fx, inform)`
    - `objgrd(nvar, x, nnzfd, inform, ...)` returns `(fdx, inform)`
    - `confun(nvar, x, ncnln, inform, ...)` returns `(gx, inform)`
    - `congrd(nvar, x, nnzgd, inform, ...)` returns `(gdx, inform)`
    - `hess(nvar, x, ncnln, idf, sigma, lamda, nnzh, inform, ...)` returns `(hx, inform)`
    - `mon(nvar, x, nnzu, u, inform, rinfo, stats, ...)` returns `inform`
    """
    nvar, nnzu = _check.integer("nvar", nvar), _check.integer("nnzu", nnzu)
    given = {"objfun": objfun, "objgrd": objgrd, "confun": confun, "congrd": congrd, "hess": hess, "mon": mon}
    adapters = tuple(_adapter(name, callback, (iuser, ruser, cpuser)) for name, callback in given.items())
    start = _check.reals("x", x, nvar, "nvar")
    multipliers = np.zeros(max(nnzu, 0)) if u is None else _check.reals("u", u, nnzu, "nnzu")
    # Our own zeros are not copied, so a wild NNZU is refused before it costs any memory.
    results = _core.e04stf(
        _check.token(handle), adapters, nvar, start, nnzu, multipliers, _entry(ifail), overwrite_u=u is None
    )
    _exit("e04stf", ifail, results[-1], results[:-1])
    return results


def _adapter(name: str, callback: Callable[..., Any] | None, user: tuple[Any, ...]) -> _callbacks.Adapter | None:
    _callbacks.check_callable(name, callback)
    if callback is None or isinstance(callback, _Dummy):
        return None

    def objective(x: _check.Reals, count: int) -> _callbacks.Answer:
        return _callbacks.answer_from(name, callback(len(x), x, 0, *user), count)

    def vector(x: _check.Reals, count: int) -> _callbacks.Answer:
        return _callbacks.answer_from(name, callback(len(x), x, count, 0, *user), count)

    def hessian(x: _check.Reals, count: int, idf: int, sigma: float, lamda: _check.Reals) -> _callbacks.Answer:
        return _callbacks.answer_from(name, callback(len(x), x, len(lamda), idf, sigma, lamda, count, 0, *user), count)

    def monitor(x: _check.Reals, u: _check.Reals, rinfo: _check.Reals, stats: _check.Reals) -> _callbacks.Answer:
        inform = callback(len(x), x, len(u), u, 0, rinfo, stats, *user)
        return None, 0 if inform is None else _callbacks.inform_from(name, inform)

    special: dict[str, _callbacks.Adapter] = {"objfun": objective, "hess": hessian, "mon": monitor}
    return special.get(name, vector)


class _Dummy:
    """Stands for a callback that the problem does not need. The solver calls the Fortran routine of this name."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __call__(self, *_arguments: object) -> None:
        raise _exceptions.NagTypeError(f"{self.__name__} is only for passing to e04stf, and computes nothing")

    def __repr__(self) -> str:
        return f"<dummy callback {self.__name__}>"


e04stu, e04stv, e04stw, e04stx, e04sty, e04stz = (_Dummy(f"e04st{letter}") for letter in "uvwxyz")


def x04aaf(iflag: int, nerr: int) -> int:
    """Gets (`iflag` 0) or sets (`iflag` 1) the unit for error messages. Returns `nerr`."""
    return _core.x04aaf(_check.integer("iflag", iflag), _check.integer("nerr", nerr))


def x04abf(iflag: int, nadv: int) -> int:
    """Gets (`iflag` 0) or sets (`iflag` 1) the advisory unit, the default Print File. Returns `nadv`."""
    return _core.x04abf(_check.integer("iflag", iflag), _check.integer("nadv", nadv))


def x04acf(iounit: int, file: str | os.PathLike[str], mode: int, ifail: int) -> int:
    """Connects a unit to a file, to read (`mode` 0), write (1) or append (2). Returns `ifail`."""
    if not isinstance(file, str | bytes | os.PathLike):
        raise _exceptions.NagTypeError(f"file must be a path, not {type(file).__name__}")
    path, iounit = os.fsencode(file), _check.integer("iounit", iounit)
    if b"\0" in path:
        raise _exceptions.NagValueError("file must not hold a NUL character")
    code = _core.x04acf(iounit, path, _check.integer("mode", mode), _entry(ifail))
    if code == 0:
        _host.reopened_units.add(iounit)
    return _exit("x04acf", ifail, code)


def x04adf(iounit: int, ifail: int) -> int:
    """Closes a unit. Returns `ifail`."""
    iounit = _check.integer("iounit", iounit)
    code = _core.x04adf(iounit, _entry(ifail))
    _host.reopened_units.discard(iounit)
    return _exit("x04adf", ifail, code)


def x02ajf() -> float:
    """The machine precision: half the gap between 1 and the next real."""
    return _core.x02ajf()


def x02alf() -> float:
    """The largest real."""
    return _core.x02alf()
