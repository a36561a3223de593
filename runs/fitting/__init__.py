"""Fitting the agent model to case counts, by approximate Bayesian computation."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.fitting.problem import Problem
    from runs.fitting.procedure import fit, fit_to_folder

__all__ = ["Problem", "fit", "fit_to_folder"]

__getattr__ = door(__name__)
