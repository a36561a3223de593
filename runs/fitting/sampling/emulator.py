"""From all runs so far to draws from the posterior: approximate Bayesian computation with a learned correction.

The runs that look most like the data teach an emulator to tell the unknowns from the summaries. Of those, the runs
about which it says much the same as about the data are kept. Each is then moved by what difference is left, as in
Beaumont, Zhang and Balding (2002). So the spread is that of real runs about an emulator that has not seen them.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import Ridge, RidgeCV
from sklearn.model_selection import KFold, cross_val_predict

from runs.fitting.evidence import Values

Runs = NDArray[np.intp]

_FEWEST_TO_LEARN_FROM = 80
_MOST_TO_LEARN_FROM = 2000
_SHARES_KEPT = (0.75, 0.55)  # By raw distance, in two passes, since the second has a better sense of scale.
_SHARE_OF_NEIGHBOURS = 0.5
_RUNS_FOR_A_LANDMARK = 8
_MOST_LANDMARKS = 200
_PENALTIES = np.geomspace(0.01, 3000, 12)
_FOLDS = 10
_SHARPNESS = 0.25
_WEIGHT_OF_LIKENESS = 10  # So that it is penalised about as much as a summary.
_LEAST_VARIANCE = 1e-3
_USUAL_PULL = 1.5


def most_alike(summaries: Values, observed: Values, groups: list[str], slack: float, fewest: int) -> Runs:
    """Return the runs to learn from. Their totals are within some slack of the data's, if enough are."""
    fewest = max(fewest, _FEWEST_TO_LEARN_FROM)
    gaps = np.abs(summaries - observed)
    runs = np.argsort(gaps[:, 0], kind="stable")[: max(np.count_nonzero(gaps[:, 0] <= slack), fewest)]
    candidates = len(runs)
    # Each group counts alike, however many numbers it has. The total has had its say.
    weights = np.array([0, *(1 / groups.count(name) for name in groups[1:])])
    for share in _SHARES_KEPT:
        distances = gaps[runs] / (gaps[runs].mean(axis=0) + 1e-12) @ weights
        runs = runs[np.argsort(distances, kind="stable")[: max(round(share * candidates), fewest)]]
    return runs[: max(_MOST_TO_LEARN_FROM, fewest)]


def corrected(
    unknowns: Values,
    summaries: Values,
    observed: Values,
    error_of_the_total: float,
    fewest: int,
    rng: np.random.Generator,
) -> tuple[Runs, Values]:
    """Return the nearest of some runs, and the values of the unknowns that each stands for."""
    # The data may pin down a mix of unknowns, and none of them alone. Along these axes, such a mix stands apart.
    mixes = unknowns @ np.linalg.eigh(np.cov(unknowns.T)).eigenvectors
    told, told_of_the_data = _emulated(mixes, *_features(summaries, observed, rng))
    gaps = (told - told_of_the_data) / ((mixes - told).std(axis=0) + 1e-12)
    gaps = np.column_stack([gaps, (summaries[:, 0] - observed[0]) / error_of_the_total])
    count = max(round(_SHARE_OF_NEIGHBOURS * len(gaps)), fewest, _FEWEST_TO_LEARN_FROM // 2)
    near = np.argsort(np.linalg.norm(gaps, axis=1), kind="stable")[:count]
    line = Ridge(alpha=1).fit(gaps[near], unknowns[near])
    residuals = unknowns[near] - line.predict(gaps[near])
    left_free = max(len(near) - gaps.shape[1] - 1, 1) / len(near)  # A line hugs the points that it was fitted to.
    return near, line.intercept_ + residuals / np.sqrt(left_free)


def _features(summaries: Values, observed: Values, rng: np.random.Generator) -> tuple[Values, Values]:
    """Put summaries on one scale, and see that the data are like the runs, since an emulator cannot extrapolate."""
    low, high = np.quantile(summaries, [0.005, 0.995], axis=0)
    both = np.clip(np.vstack([summaries, observed]), low, high)
    both = (both - both[:-1].mean(axis=0)) / (both[:-1].std(axis=0) + 1e-9)
    runs, data = both[:-1], both[-1]
    return runs + _model_errors(runs, data) * rng.standard_normal(runs.shape), data


def _model_errors(runs: Values, data: Values) -> Values:
    """Return the standard deviation of the error that each summary needs, for the data to pass for one of the runs.

    Real data never follow a model quite. The summary that is oddest beside the others gets its error first, so those
    that the model can reproduce keep their full say.
    """
    covariance = np.cov(runs.T) + _LEAST_VARIANCE * np.eye(len(data))
    usual_oddness = np.quantile(np.sum(runs * np.linalg.solve(covariance, runs.T).T, axis=1), 0.95)
    variances = np.zeros(len(data))
    for _ in range(2 * len(data)):
        precision = np.linalg.inv(covariance + np.diag(variances))
        pulls = precision @ data / np.sqrt(np.diag(precision))  # How far each is from what the others suggest.
        worst = np.argmax(np.abs(pulls))
        if data @ precision @ data <= usual_oddness or abs(pulls[worst]) <= _USUAL_PULL:
            break
        variances[worst] += (pulls[worst] ** 2 - 1) / precision[worst, worst]
    return np.sqrt(variances)


def _emulated(unknowns: Values, features: Values, of_the_data: Values) -> tuple[Values, Values]:
    """Return what a kernel ridge regression makes of each run that it has not seen, and of the data."""
    expand = _expansion(features)
    rows = expand(features)
    ridge = RidgeCV(_PENALTIES, alpha_per_target=True).fit(rows, unknowns)
    folds = KFold(_FOLDS, shuffle=True, random_state=0)
    unseen = cross_val_predict(Ridge(alpha=ridge.alpha_, solver="cholesky"), rows, unknowns, cv=folds)
    return unseen, ridge.predict(expand(of_the_data[np.newaxis]))[0]


def trend(inputs: Values, outputs: Values) -> Callable[[Values], Values]:
    """Return the function that such a regression finds, from some rows to a number for each."""
    centre = inputs.mean(axis=0)
    spread = inputs.std(axis=0)
    expand = _expansion((inputs - centre) / spread)
    ridge = RidgeCV(_PENALTIES).fit(expand((inputs - centre) / spread), outputs)
    return lambda rows: ridge.predict(expand((rows - centre) / spread))


def _expansion(features: Values) -> Callable[[Values], Values]:
    """Return the function that adds to rows like these their likeness to some of them, so that a line can bend."""
    landmarks = min(len(features) // _RUNS_FOR_A_LANDMARK, _MOST_LANDMARKS)
    kernel = Nystroem(gamma=_SHARPNESS / features.shape[1], n_components=landmarks, random_state=0).fit(features)
    return lambda rows: np.hstack([rows, _WEIGHT_OF_LIKENESS * kernel.transform(rows)])
