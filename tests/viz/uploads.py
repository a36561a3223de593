"""Made-up files, and a visit that is given them without a browser."""

from datetime import date, timedelta

import abm
from viz.visits import SLOTS, Arrival, Given, read_slot

COUNTS = [2, 3, 6, 11, 22, 41, 66, 88, 85, 59, 31, 15, 7, 3, 1, 0]
SUNDAYS = [date(2024, 1, 7) + timedelta(7 * week) for week in range(len(COUNTS))]
CASES = "date,cases\n" + "".join(f"{day},{count}\n" for day, count in zip(SUNDAYS, COUNTS, strict=True))
# Neither the town nor the column can be guessed. Norte's confirmed cases are the `COUNTS`.
TWO_TOWNS = "date;town;confirmed cases;suspected cases\n" + "".join(
    f"{day:%d/%m/%Y};{town};{count * factor};{count * factor + 5}\n"
    for town, factor in (("Norte", 1), ("São José", 3))
    for day, count in zip(SUNDAYS, COUNTS, strict=True)
)
SURVEY = "age,tested,positive\n0-4,100,12\n5-9,100,33\n10-14,100,51\n15-19,100,66\n"
PYRAMID = "age,people\n0-14,340\n15-29,280\n30-44,190\n45-59,110\n60+,80\n"
EDGES = "source,target\n" + "".join(f"{node},{(node + step) % 30}\n" for node in range(30) for step in (1, 2))
RASTER = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 100\nNODATA_value -9999\n10 20 20\n10 -9999 20\n"
PLACES = "id,x_m,y_m\nA,0,0\nB,30,0\nC,0,40\n"
PEOPLE = "home,day_place\nA,B\nA,\nB,C\nC,\nC,A\n"
ZONES = "id,x_m,y_m,people\nEast,0,0,200\nWest,900,0,100\n"
OFFERED = {name: abm.Scenario.load(name) for name in ("outbreak", "endemic-city", "thesis")}


def weather(days, heading="temperature"):
    return f"date,{heading}\n" + "".join(f"{date(2023, 6, 1) + timedelta(day)},{26 + day % 4}\n" for day in range(days))


def upload(visit, slot, name, content):
    content = content.encode() if isinstance(content, str) else content
    arrival = Arrival(visit, SLOTS[slot], name, len(content))
    half = len(content) // 2
    arrival.add(content[:half])
    arrival.add(content[half:])
    return arrival


def given(visit):
    return Given(visit.folder, visit.answers, OFFERED)


def reading(visit, slot):
    return read_slot(given(visit), SLOTS[slot])
