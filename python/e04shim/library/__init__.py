"""The calls of `naginterfaces.library`, for the routines that e04shim has."""

from . import opt

__all__ = ["opt"]
