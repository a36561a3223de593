"""`viz.plot`, and which figures each kind of thing has. The commands write those same figures."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from viz.plotting.choice import plot
    from viz.plotting.of_experiments import FIGURES_OF_A_COMPARISON, figures_of_a_comparison
    from viz.plotting.of_runs import COUNTS_DRAWN, figures_of_a_run, kinds_of_a_run

__all__ = [
    "COUNTS_DRAWN",
    "FIGURES_OF_A_COMPARISON",
    "figures_of_a_comparison",
    "figures_of_a_run",
    "kinds_of_a_run",
    "plot",
]

__getattr__ = door(__name__)
