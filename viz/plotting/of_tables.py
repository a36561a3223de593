"""The figures of a table, which is known by its columns."""

import pandas as pd

from abm import InputError, read_cases
from abm.errors import gathering_notes, listed, printable
from abm.inputs import checked_cases
from abm.scenario import MOST_SEROTYPES
from viz import figures
from viz.plotting.kind import Kind, Kinds
from viz.plotting.of_runs import of_means

_OF_MEANS = {"day", "serotype", *figures.COUNTS_OF_STATES}


def of_table(table: pd.DataFrame) -> Kinds:
    """Return the kinds of cases, of mean counts, of an ODE's solution, or of what one of its analyses returns."""
    if "date" not in table and isinstance(table.index, pd.DatetimeIndex):
        table = table.reset_index(names="date")
    columns = set(table)
    if table.empty:
        raise InputError("The table is empty, so there is nothing to draw.")
    if {"date", "cases"} <= columns:
        cases = _checked(table)
        return {"cases": Kind(lambda panel: figures.draw_reported_cases(panel, cases))}
    if columns >= _OF_MEANS:
        return of_means(table)
    if {"t", "kind", "prevalence"} <= columns:
        return {"extrema": Kind(lambda panel: figures.draw_maxima(panel, table))}
    if list(table)[1:] == ["kind", "prevalence"]:
        return {"diagram": Kind(lambda panel: figures.draw_diagram(panel, table))}
    if {"regime", "period"} <= columns:
        return {"regimes": Kind(lambda panel: figures.draw_regimes(panel, table), lacking=_why_no_regimes(table))}
    ours = {str(name).rstrip("_") for name in table}  # An analysis puts a `_` after a name that the model has taken.
    if {"bifurcation", "stable", "peak"} <= ours:
        return {"branch": Kind(lambda panel: figures.draw_branch(panel, table))}
    if "cusp" in ours and len(columns) > 2:
        return {"curve": Kind(lambda panel: figures.draw_bifurcation_curve(panel, table))}
    if {"kind", "period", "peak", "share"} <= ours:
        return {"attractors": Kind(lambda panel: figures.draw_basins(panel, table))}
    solution = table.set_index("t") if "t" in columns else table
    if solution.index.name == "t" and all(map(pd.api.types.is_numeric_dtype, solution.dtypes)):
        return _of_solution(solution)
    raise InputError(
        f"viz.plot cannot draw a table of {printable(listed(table))}. It takes cases from abm.read_cases, an ODE's "
        "solution or the table of an analysis. For a table of some results, give it the results themselves."
    )


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    """Return cases in the form of `read_cases`, which has said already what there is to say of its own tables."""
    by = "serotype" if "serotype" in table else None
    has_our_serotypes = by is None or table[by].isin(range(MOST_SEROTYPES + 1)).all()
    if "days" not in table or not has_our_serotypes:
        return read_cases(table, column="cases", by=by)
    with gathering_notes():
        if by is None:
            cases = checked_cases(table)
        else:
            cases = pd.concat(checked_cases(rows).assign(serotype=int(each)) for each, rows in table.groupby(by))
    cases.attrs = table.attrs
    return cases.reset_index(drop=True)


def _why_no_regimes(table: pd.DataFrame) -> str:
    parameters = table.iloc[:, : list(table).index("regime")]
    is_a_plane = parameters.shape[1] == 2 and len(table) == parameters.nunique().prod()
    return "" if is_a_plane else "That needs a whole grid over two parameters."


def _of_solution(solution: pd.DataFrame) -> Kinds:
    is_described = figures.description_of(solution) is not None
    return {
        "solution": Kind(
            lambda panel: figures.draw_solution(panel, solution), lambda: figures.solution_figure(solution)
        ),
        "portrait": Kind(
            lambda panel: figures.draw_phase_portrait(panel, solution),
            lacking="" if is_described else "That needs the table as Model.solve returned it.",
        ),
    }
