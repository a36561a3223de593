"""The evidence as a fit keeps it: counts and sums as plain data, and nothing of any single patient."""

from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from abm import InputError, Scenario, inputs
from abm.scenario import NO_AGES, has_ages
from abm.storage import read_evidence_file
from runs.fitting.evidence import CaseSource, Evidence, Survey, read_evidence


def as_plain_data(evidence: Evidence) -> dict[str, Any]:
    """Return what `restored` takes. An age without an end becomes None."""

    def columns(table: pd.DataFrame) -> dict[str, list[Any]]:
        return {name: [None if each == np.inf else each for each in table[name].tolist()] for name in table}

    rows = evidence.rows
    plain = {
        "rows": columns(rows[["days", "cases"]].assign(date=rows["date"].dt.strftime("%Y-%m-%d"))),
        "period": evidence.period.tolist(),
        "serotypes": evidence.serotypes,
    }
    if evidence.typed is not None:
        plain["typed"] = evidence.typed.tolist()
    if evidence.ages is not None:
        plain["ages"] = columns(evidence.ages)
    if survey := evidence.survey:
        plain["survey"] = survey._asdict() | {"bands": columns(survey.bands), "date": survey.date.isoformat()}
    return plain


def restored(plain: dict[str, Any], scenario: Scenario) -> Evidence:
    """Return the evidence again, unless it is damaged or was read for another kind of scenario."""

    def by_age(columns: dict[str, list[Any]]) -> pd.DataFrame:
        return pd.DataFrame(columns).astype({"age_to": float}).fillna({"age_to": np.inf})

    try:
        rows = pd.DataFrame(plain["rows"]).astype({"date": "datetime64[s]"})[["date", "days", "cases"]]
        period = np.array(plain["period"], np.int64).reshape(len(rows))
        typed = np.array(plain["typed"], float).reshape(period[-1] + 1, -1) if "typed" in plain else None
        ages = by_age(plain["ages"]) if "ages" in plain else None
        survey = None
        if "survey" in plain:
            kept = Survey(**plain["survey"])
            survey = kept._replace(bands=by_age(plain["survey"]["bands"]), date=date.fromisoformat(str(kept.date)))
        evidence = Evidence(rows, period, list(map(int, plain["serotypes"])), typed, ages, survey)
    except (ValueError, LookupError, TypeError):
        raise InputError("The stored evidence of the fit is damaged.") from None
    inputs.checked_cases(rows)
    serotypes = scenario.transmission.serotypes
    if max(evidence.serotypes) >= serotypes or (typed is not None and typed.shape[1] != serotypes):
        raise InputError(f"The stored evidence was read for other serotypes than the scenario's {serotypes}.")
    if (survey or ages is not None) and not has_ages(scenario):
        raise InputError(f"The stored evidence goes by age, but {NO_AGES}.")
    return evidence


def evidence_from(
    scenario: Scenario, cases: CaseSource, options: inputs.TableOptions, serosurvey: Any, serosurvey_date: Any
) -> Evidence:
    """Read a user's data, or the file in which an earlier fit has kept them."""
    if not (isinstance(cases, str | Path) and Path(cases).suffix == ".json"):
        return read_evidence(scenario, cases, options, serosurvey, serosurvey_date)
    plain = read_evidence_file(Path(cases).expanduser())
    if options != inputs.TableOptions() or serosurvey is not None or serosurvey_date is not None:
        raise InputError(
            f"{cases} has all that its fit was given, so it takes no serosurvey and no option for reading."
        )
    return restored(plain, scenario)
