"""What a user can say about a table."""

import re
from dataclasses import dataclass
from datetime import date
from numbers import Integral

import numpy as np

from abm.errors import InputError

WEEK_SYSTEMS = ("mmwr", "iso", "plain")
DATE_ORDERS = ("day-first", "month-first")


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """What settles a table that can be read in several ways. `read_cases` says what each means."""

    column: str | None = None
    date_column: str | None = None
    dates: str | None = None
    weeks: str | None = None
    year: int | None = None
    where: str | None = None
    first: date | str | int | None = None
    last: date | str | int | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in (("dates", DATE_ORDERS), ("weeks", WEEK_SYSTEMS)):
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"{name} is {getattr(self, name)}, but must be {' or '.join(allowed)}.")
        if self.year is not None and not (isinstance(self.year, Integral) and 1000 <= self.year <= 9000):
            raise InputError(f"year is {self.year!r}, but must be a whole number such as 2020.")
        for name in ("column", "date_column", "where", "sheet"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} is {getattr(self, name)!r}, but must be a text.")
        first, last = self.range
        if first > last:
            raise InputError(f"first is {first}, which is after last, {last}.")

    @property
    def range(self) -> tuple[np.datetime64, np.datetime64]:
        """The first and the last day that are wanted. A year or a month counts whole."""
        first = _period("first", "0001" if self.first is None else self.first)
        last = _period("last", "9999" if self.last is None else self.last)
        unit, _ = np.datetime_data(last.dtype)
        after = last + np.int64(1).astype(f"timedelta64[{unit}]")
        return first.astype("datetime64[D]"), after.astype("datetime64[D]") - np.timedelta64(1, "D")

    @property
    def has_range(self) -> bool:
        """Whether only some dates are wanted."""
        return self.first is not None or self.last is not None


def _period(name: str, value: object) -> np.datetime64:
    text = value.isoformat()[:10] if isinstance(value, date) else str(value).partition("T")[0]
    try:
        if re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
            return np.datetime64(text)
    except ValueError:
        pass
    raise InputError(f"{name} is {value}, but must be a date such as 2020-03-31, 2020-03 or 2020.")
