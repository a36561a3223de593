"""The same rules as `abm.agents`, compiled, with work that follows the epidemic and not the grid."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.fast.engine import FastEngine, Setting
    from abm.fast.model import FastDengueModel

__all__ = ["FastDengueModel", "FastEngine", "Setting"]

__getattr__ = door(__name__)
