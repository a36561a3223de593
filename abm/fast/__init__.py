"""The same rules as `abm.agents`, compiled, with work that follows the epidemic and not the grid."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.fast.engine import FastEngine
    from abm.fast.in_turn import can_run_in_turn, run_in_turn
    from abm.fast.model import FastDengueModel
    from abm.fast.setting import Setting

__all__ = ["FastDengueModel", "FastEngine", "Setting", "can_run_in_turn", "run_in_turn"]

__getattr__ = door(__name__)
