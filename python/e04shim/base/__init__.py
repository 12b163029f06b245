"""What the calls in `e04shim.library` share."""

from . import utils

__all__ = ["utils"]
