"""From a serosurvey's file to its force of infection, and its folder."""

from hashlib import sha256
from numbers import Real
from pathlib import Path

import pandas as pd

import viz
from abm.errors import InputError, report
from abm.inputs import read_serosurvey
from abm.results import Serosurvey
from abm.storage import writing_report
from runs.serosurveys.doubts import doubts_on
from runs.serosurveys.likelihood import Likelihood


def force_of_infection(
    source: str | Path | pd.DataFrame,
    *,
    sensitivity: float = 1.0,
    specificity: float = 1.0,
    where: str | None = None,
    sheet: str | None = None,
    out: str | Path | None = None,
    force: bool = False,
) -> Serosurvey:
    """Fit a constant force of infection to a serosurvey by age. Each doubt gives an `abm.InputWarning`.

    Args:
        source: A file or a DataFrame with ages and the numbers tested and positive, or with a row for each person.
        sensitivity: The share of the once infected who test positive.
        specificity: The share of the never infected who test negative.
        where: COLUMN=VALUE to take one of several surveys, or COLUMN=* to pool them.
        sheet: The sheet of a workbook, or the file in a zip.
        out: A folder for the tables and the figure.
        force: Write to `out` even if it holds something else.
    """
    _check_test(sensitivity, specificity)
    bands = read_serosurvey(source, where=where, sheet=sheet)
    if not bands["age_to"].any():
        raise InputError(
            "Everybody in the serosurvey is aged exactly 0, which tells nothing of the force of infection."
        )
    likelihood = Likelihood(bands, float(sensitivity), float(specificity))
    estimate = likelihood.estimate()
    fitted = bands.assign(fitted=likelihood.chances(estimate.force)[0].round(15))
    result = Serosurvey(*estimate, fitted, float(sensitivity), float(specificity), doubts_on(likelihood, estimate))
    if out is not None:
        write_serosurvey(result, Path(out).expanduser(), force=force, draw=True)
    report("The serosurvey", result.doubts)
    return result


def write_serosurvey(result: Serosurvey, out: Path | None, *, force: bool, draw: bool) -> Path:
    """Write the tables and the figure, and return their folder."""
    test = {"sensitivity": result.sensitivity, "specificity": result.specificity}
    digest = sha256(result.bands.drop(columns="fitted").to_csv(lineterminator="\n").encode()).hexdigest()
    with writing_report(out, "serosurvey", {"serosurvey": digest, **test}, force=force) as output:
        output.table("force", pd.DataFrame([{"force": result.force, "low": result.low, "high": result.high, **test}]))
        output.table("bands", result.bands)
        output.table("doubts", pd.DataFrame({"doubt": result.doubts}))
        if draw:
            output.figure("serosurvey", viz.plot(result))
        else:
            (output.folder / "serosurvey.png").unlink(missing_ok=True)  # It may be of the survey that was overwritten.
    return output.folder


def _check_test(sensitivity: object, specificity: object) -> None:
    shares = []
    for name, share in (("sensitivity", sensitivity), ("specificity", specificity)):
        if not isinstance(share, Real) or not 0 < float(share) <= 1:
            raise InputError(f"{name} is {share!r}, but must be a share above 0 and up to 1, such as 0.95.")
        shares.append(float(share))
    if sum(shares) <= 1:
        raise InputError(
            "sensitivity and specificity must add up to more than 1, or the test is no better than chance."
        )
