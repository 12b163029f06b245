"""An open stand-in for E04RKF, E04STF and the routines around them, on Ipopt. Independent of NAG.

- `e04shim.minimize`: a method for `scipy.optimize.minimize`.
- `e04shim.library.opt` and `e04shim.base.utils`: the calls and classes of `naginterfaces`.
- `e04shim.fortran`: each Fortran routine under its short name.
"""

from . import base, fortran, library
from ._minimize import minimize

__all__ = ["base", "fortran", "library", "minimize"]

minimize.__module__ = __name__
