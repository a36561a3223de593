"""Fitting the agent model to case counts and serosurveys, by approximate Bayesian computation."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.fitting.histories import History, find_history, problem_of
    from runs.fitting.kept_evidence import evidence_from
    from runs.fitting.problem import Problem
    from runs.fitting.procedure import Effort, fit, fit_to_folder

__all__ = ["Effort", "History", "Problem", "evidence_from", "find_history", "fit", "fit_to_folder", "problem_of"]

__getattr__ = door(__name__)
