"""A town's places, people, links, zones, flows and raster."""

import gzip
import io
import random
import re

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from abm import InputError
from abm.inputs import (
    Attachment,
    attach_array,
    read_flows,
    read_links,
    read_people,
    read_people_map,
    read_places,
    read_zones,
)
from abm.storage import csv_text
from tests.support import shared_data, zipped


def file(content, name="table.csv"):
    return Attachment(content if isinstance(content, bytes) else content.encode(), name)


def written(**columns):
    return file(csv_text(pd.DataFrame(columns)))


def places_called(*ids):
    return written(id=ids, x=20 * np.arange(len(ids)), y=0)


def public(name):
    return Attachment.read(shared_data(name), 2**24)


def refusal(words):
    return pytest.raises(InputError, match=re.escape(words))


def has_note(found, words):
    return any(words in note for note in found.notes)


ABC = places_called("a", "b", "c")
NUMBERED = places_called(0, 1, 2, 12)
ZONES = file("id,x,y,people\nA,0,0,100\nB,900,0,50\nC,0,700,10", "zones.csv")
TOWN = {
    "places": pd.DataFrame(
        {"id": ["007", "7", "São, 1"], "x": [0, -99, 1.234], "y": [0, 5, 40], "vectors": [3, None, 0]}
    ),
    "people": pd.DataFrame({"home": ["7", "7", "007"], "day_place": ["São, 1", None, "7"], "age": [4.5, None, 70]}),
    "links": pd.DataFrame({"source": ["São, 1", "7"], "target": ["7", "007"]}),
}


def as_workbook():
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for name, table in TOWN.items():
            table.to_excel(book, sheet_name=name.title(), index=False)
    return content.getvalue()


FORMS = {
    "csv": lambda table: table.to_csv(index=False),
    "indexed": lambda table: table.to_csv(),
    "european": lambda table: table.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
    "titled": lambda table: f"Home\n\n{table.to_csv(index=False)}\nSource: the census, 2020\n".encode("utf-16"),
    "shouted": lambda table: table.rename(columns=lambda name: name.upper().replace("_", " ")).to_csv(sep="\t"),
    "parquet": lambda table: table.to_parquet(),
    "gz": lambda table: gzip.compress(table.to_csv(index=False).encode()),
    "zip": lambda _: zipped({f"town/{name}.csv": table.to_csv(index=False) for name, table in TOWN.items()}),
}


def check_town(places_file, people_file, links_file):
    places = read_places(places_file)
    people = read_people(people_file, places_file)
    assert places.ids.tolist() == ["007", "7", "São, 1"]
    assert places.positions.tolist() == [[0, 0], [-99, 5], [1.234, 40]]
    np.testing.assert_array_equal(places.vectors, [3, np.nan, 0])
    assert (places.kinds, places.districts) == (None, None)
    assert (people.homes.tolist(), people.day_places.tolist()) == ([1, 1, 0], [2, 1, 1])
    assert people.homes.dtype == people.day_places.dtype == np.int32
    np.testing.assert_array_equal(people.ages, [4.5, np.nan, 70])
    assert read_links(links_file, places_file).pairs.tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize("form", FORMS)
def test_a_town_reads_alike_in_every_form(form):
    check_town(*(file(FORMS[form](table)) for table in TOWN.values()))


def test_one_workbook_holds_a_town():
    book = file(as_workbook(), "town.xlsx")
    check_town(book, book, book)
    assert read_places(book).notes == []


def test_a_zip_without_a_file_of_that_name_says_how_to_choose():
    with refusal("Call the right one places"):
        read_places(file(zipped({"a.csv": "id,x,y\n1,0,0", "b.csv": "id,x,y\n2,0,0"})))


ODD_IDS = [
    *["007", "7", "7.0", "1.10", "1.1", "1e+05", "100000", "-5", "12345678901234567890", "NA", "None", "nan", "-"],
    *["=1+1", "'=1+1", "@home", "+7", "'quoted", "São José", "北区", "a,b", "a;b;c;d", "a|b", 'the "Inn"', "# 4"],
    *["Rua das Flores 12 B", "Total", "home", "house1", "house2", "source", "Source: well", "{x}", "(a)"],
]


@pytest.mark.parametrize("seed", range(25))
def test_any_ids_that_we_write_are_read_back(seed):
    rng = random.Random(seed)
    ids = ["first", *rng.sample(ODD_IDS, rng.choice([2, 5, len(ODD_IDS)]))]
    rows = np.array([[rng.randrange(len(ids)) for _ in range(2)] for _ in range(rng.choice([1, 40]))])
    one, other = np.array(ids, object)[rows.T]
    places_file = written(id=ids, x=20.0 * np.arange(len(ids)), y=3, kind=ids, district=ids)
    places = read_places(places_file)
    assert places.ids.tolist() == places.kinds.tolist() == places.districts.tolist() == ids
    assert read_people(written(home=one), places_file).homes.tolist() == rows[:, 0].tolist()
    assert read_people(written(home=one, day_place=other), places_file).day_places.tolist() == rows[:, 1].tolist()
    links = read_links(written(source=one, target=other), places_file)
    assert links.pairs.tolist() == sorted(map(list, {(min(row), max(row)) for row in rows if row[0] != row[1]}))


@pytest.mark.parametrize(
    ("ids", "kind"), [([3, -1, 0], "i"), (["3", "01"], "O"), (["1", "9" * 20], "O"), (["1.0", "2.0"], "O")]
)
def test_ids_are_numbers_only_if_plainly_spelled(ids, kind):
    found = read_places(places_called(*ids)).ids
    assert (found.tolist(), found.dtype.kind) == (ids, kind)


def test_metres_are_kept_to_the_last_bit():
    x, y = np.random.default_rng(1).normal(0, 1e4, (2, 500))
    x[:3] = -99, -9999, 1e-7
    assert (read_places(written(id=range(500), x=x, y=y)).positions == np.column_stack([x, y])).all()


def test_blank_groups_are_unstated_and_likenesses_are_noted():
    places = read_places(
        written(id=[1, 2, 3], x=[0, 20, 40], y=0, kind=["house", None, "House"], district=[4, 5, None])
    )
    assert places.kinds.tolist() == ["house", "unstated", "House"]
    assert places.districts.tolist() == ["4", "5", "unstated"]
    assert has_note(places, "blank district")
    assert has_note(places, "separate kinds")


def test_other_headings_are_known_and_unused_ones_noted():
    places = read_places(file("Place ID,Easting (m),Northing (m),Mosquitoes,Type,Barrio,vectros\n1,5,6,2,school,9,1"))
    assert (places.positions.tolist(), places.vectors[0], places.kinds[0], places.districts[0]) == (
        [[5, 6]],
        2,
        "school",
        9,
    )
    assert has_note(places, "Took the column Barrio as district")
    assert has_note(places, "Ignored the columns vectros")


def metres_in_a_degree(latitude):
    """Along a parallel and along a meridian, by the usual series for WGS 84."""
    angle = np.radians(latitude)
    east = 111_412.84 * np.cos(angle) - 93.5 * np.cos(3 * angle)
    return east, 111_132.92 - 559.82 * np.cos(2 * angle) + 1.175 * np.cos(4 * angle)


@pytest.mark.parametrize(("lon", "lat"), [(110.4, -7.8), (-99, 19.4), (180, -17), (0, 0), (10, 60)])
def test_degrees_become_true_metres(lon, lat):
    east, north = np.random.default_rng(2).uniform(-1.5, 1.5, (2, 30))
    found = read_places(written(id=range(30), lon=(lon + east + 180) % 360 - 180, lat=lat + north)).positions
    one, other = np.triu_indices(30, 1)
    across, up = metres_in_a_degree(lat + (north[one] + north[other]) / 2)
    true = np.hypot(across * (east[one] - east[other]), up * (north[one] - north[other]))
    np.testing.assert_allclose(pdist(found), true, rtol=1e-3)
    assert np.corrcoef(found[:, 0], east)[0, 1] > 0.99 < np.corrcoef(found[:, 1], north)[0, 1]
    assert abs(found.min(axis=0) + found.max(axis=0)).max() < 10_000


SCATTER = np.random.default_rng(3).random((300, 2))


@pytest.mark.parametrize(
    "points",
    [
        [(0, 0), (20, 0), (40, 0)],
        [(0, 0), (1, 0)],
        [(0, 0), (0.5, 0)],
        [(10.5, 17.32), (30.5, 17.32)],
        [(7.5, 2.5)] * 2,
        50 * SCATTER,
    ],
)
def test_a_small_town_in_metres_is_accepted(points):
    x, y = np.transpose(points)
    np.testing.assert_array_equal(read_places(written(id=range(len(x)), x=x, y=y)).positions, points)


@pytest.mark.parametrize(
    "points",
    [
        [(110.37, -7.8), (110.38, -7.81)],
        [(-7.8, 110.37), (-6.2, 106.8)],
        SCATTER / 10 - 0.05,
        SCATTER * (7, 3) + (-102, 37),
        np.vstack([SCATTER / 10 + (-73.2, -3.7), (0, 0)]),
    ],
)
def test_degrees_as_x_and_y_are_refused_unless_the_header_says_metres(points):
    x, y = np.transpose(points)
    with pytest.raises(InputError, match=r"line 2 .* seems to have degrees"):
        read_places(written(id=range(len(x)), x=x, y=y))
    np.testing.assert_array_equal(read_places(written(id=range(len(x)), x_m=x, y_m=y)).positions, points)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is empty"),
        ("id,x,y", "no places"),
        ("id,x_km,y_km\n1,0,0", "Line 1 has: id, x_km, y_km"),
        ("id,x,X,y\n1,0,0,0", "could be the column x or X"),
        ("id,x,y\na,0,0\nb,9,0\na,5,5", "table.csv: line 4 (a, 5, 5) repeats the id of line 2"),
        ("id,x,y\na,0,0\n,9,0", "line 3 (9, 0) has no id"),
        (f"id,x,y\n{'a' * 201},0,0", "limit of 200 characters"),
        ("id,x,y\na,0,0\nRua das Flores 12,,", "line 3 (Rua das Flores 12) has no x"),
        ("id,x,y\na,0,inf", "line 2 (a, 0, inf) has no number in y"),
        ("id,x,y\na,0,1e200", "beyond the limit"),
        ("id,x,y\na,0,5,2,5", "more cells than the header"),
        ('id,x,y\na,"1,250",0\nb,30,0', "could be 1.250 or 1250"),
        ("id;x;y\na;1.250;0\nb;30;0", "could be 1.250 or 1250"),
        ("id x y kind vectors\na 0 0 4\nb 9 9 house 4", "fewer cells than the header"),
        ("id,x,y,vectors\na,0,0,-99", "line 2 (a, 0, 0, -99) has a negative count"),
        ("id,x,y,vectors\na,0,0,2.5", "no whole number"),
        ("id,x,y,vectors\na,0,0,2.000", "could be 2.000 or 2000"),
        ("id,x,y,vectors\na,0,0,many", "no number in vectors"),
        ("id,x,y,vectors\na,0,0,6e8\nb,9,9,6e8", "line 3 (b, 9, 9, 6e8) takes the vectors past the limit"),
        ("id,lon,lat\na,-7.8,110.4", "Are lon and lat swapped?"),
        ("id,lon,lat\na,481358,15305", "Metres go in columns called x and y"),
        ("id,lon,lat\na,80,7\nb,7,80\nc,80.1,7", "line 3 (b, 7, 80) lies more than 4,000 km"),
    ],
)
def test_faulty_places_are_refused(text, words):
    with refusal(words):
        read_places(file(text))


@pytest.mark.parametrize(
    ("text", "homes", "day_places"),
    [
        ("home\n1\n1\n1\n\n", [1, 1, 1], [1, 1, 1]),
        ("home,day_place\n1,12.0\n2,\n\n  \n0,NA\n1,-", [1, 2, 0, 1], [3, 2, 0, 1]),
        ("home day_place\n1 2\nhome day_place\n2 0", [1, 2], [2, 0]),
        ("home,day_place\n1,2\n2\n,\n,\n", [1, 2], [2, 2]),
        ("household,school,hh_size\n1,2,2\n1,,2", [1, 1], [2, 1]),
    ],
)
def test_each_row_is_a_person(text, homes, day_places):
    people = read_people(file(text), NUMBERED)
    assert (people.homes.tolist(), people.day_places.tolist(), people.ages) == (homes, day_places, None)


def test_a_word_for_missing_is_a_place_if_one_has_that_id():
    people = read_people(file("home,day_place\na,NA\na,None"), places_called("a", "NA"))
    assert people.day_places.tolist() == [1, 0]
    assert has_note(people, "took None to mean staying at home")


def test_a_single_column_is_not_split_at_its_commas_or_spaces():
    places = places_called("Rua A, 1", "Rua A, 2")
    assert read_people(file("home\nRua A, 2\nRua A, 1"), places).homes.tolist() == [1, 0]


def test_a_float_too_long_to_be_exact_names_no_place():
    with refusal("no id in"):
        read_people(written(home=[1, 1], day_place=[2**53 + 1, None]), places_called(1, 2**53, 2**53 + 1))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("home,age\na,3\n,4", "line 3 (4) has no home"),
        ("home\na\n\nb", "line 3 is empty"),
        ('home\na\n""\n', "line 3 is empty"),
        ("home,age\na,3\n,\nb,4", "line 3 is empty"),
        pytest.param(pd.DataFrame({"home": ["a", None]}).to_parquet(), "is empty", id="parquet"),
        ("home\na\nRua das Flores 12", 'line 3 (Rua das Flores 12) has the home "Rua das Flores 12", which is no id'),
        ("home,day_place\na,B", 'Did you mean "b"?'),
        ("home,age\na,-1", "line 2 (a, -1) has an age that is not from 0 to 125"),
        ("home,age\na,999", "has an age that is not"),
        ("home,age\na,5-9", "no number in age"),
        ("home,work,school\na,b,c", "could be the column work or school"),
        ("home,day_place,count\na,b,30\na,c,2", "seems to count people"),
        ("home,size\na,4\nb,2", "seems to count people"),
        ("a\nb", "needs a header with home"),
    ],
)
def test_faulty_people_are_refused(content, words):
    with refusal(words):
        read_people(file(content), ABC)


@pytest.mark.parametrize(
    "text",
    [
        "c,b\nb,a\na,b\na,a",
        "# by hand\nb c {'weight': 2}\na b {}",
        "Links of the town\nb;c;0,5\na;b;2",
        "weight,to,from\n0,c,b\n2,a,b",
    ],
)
def test_links_are_sorted_and_distinct_and_what_is_ignored_is_noted(text):
    links = read_links(file(text), ABC)
    assert (links.pairs.tolist(), links.pairs.dtype) == ([[0, 1], [1, 2]], np.int64)
    assert links.notes


def test_a_header_alone_means_no_links():
    assert read_links(file("source,target\n"), ABC).pairs.shape == (0, 2)


def test_ids_that_are_also_headings_make_no_header():
    with refusal("no header"):
        read_links(file("0,a,b\n1,b,c"), ABC)


def test_a_link_that_looks_like_a_header_is_a_link():
    places = places_called("house1", "house2", "house3")
    assert read_links(file("house1,house2\nhouse2,house3"), places).pairs.tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("source,target\n1,2\n1,5", 'line 3 (1, 5) has the target "5", which is no id'),
        ("5,1\n1,2", 'line 1 (5, 1) has the source "5"'),
        ("1,2\n2,", "line 2 (2) has no target"),
        ("home,day_place\n1,2", "is no header with source and target"),
        ("1\n2", "single column"),
        ("house 5,house 6\n1,2", "line 1 (house 5, house 6) is no header"),
        ("0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0", "could be a matrix"),
        ("0 1 2\n1 2", "adjacency list"),
    ],
)
def test_faulty_links_are_refused(text, words):
    with refusal(words):
        read_links(file(text), NUMBERED)


def test_zones_have_marks_for_thousands_and_a_total():
    zones = read_zones(file("Zone;Longitude;Latitude;Population\nA;-99;19,4;14.385\nB;-99,1;19,4;615\nTotal;;;15.000"))
    assert (zones.ids.tolist(), zones.people.tolist()) == (["A", "B"], [14_385, 615])
    assert pdist(zones.positions)[0] == pytest.approx(metres_in_a_degree(19.4)[0] / 10, rel=1e-4)


def test_a_total_among_the_zones_is_refused():
    with refusal("line 2 (Total, 5, 5, 30) seems to be a total"):
        read_zones(file("id,x,y,people\nTotal,5,5,30\nA,0,0,10\nB,10,10,20"))


@pytest.mark.parametrize(("people", "words"), [("", "has no number"), ("-3", "negative count"), ("0", "has nobody")])
def test_faulty_zones_are_refused(people, words):
    with refusal(words):
        read_zones(file(f"id,x,y,people\nA,0,0,{people}"))


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,commuters\nA,A,5\nA,B,20.5\nC,A,10",
        "workers,to,from\n10,A,C\n5,A,A\n20.5,B,A",
        ",A,B,C\nA,5,20.5,0\nB,0,0,0\nC,10,0,0",
        "Commuters in 2020\norigin,B,A,Total\nC,,10,10\nA,20.5,5,25.5\nTotal,20.5,15,35.5",
        "destination,A,C\nA,5,10\nB,20.5,0",
        '"A" "B" "C"\n"A" 5 20.5 0\n"B" 0 0 0\n"C" 10 0 0',
        "5 20.5 0\n0 0 0\n10 0 0",
    ],
)
def test_flows_read_alike_as_pairs_and_as_a_matrix(text):
    flows = read_flows(file(text), ZONES)
    assert sorted(zip(flows.origins, flows.destinations, flows.commuters, strict=True)) == [
        (0, 0, 5),
        (0, 1, 20.5),
        (2, 0, 10),
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from,to,flow\nA,B,1\nB,A,1\nA,B,2", "line 4 (A, B, 2) repeats the origin and destination of line 2"),
        (
            "from,to,flow\nC,A,4\nC,C,7",
            "zone C has 10 people, but 11 commuters live there. Its largest flow is on line 3",
        ),
        ("from,to,flow\nA,D,1", "no id in zones.csv"),
        ("from,to,flow\nA,B,", "no number in flow"),
        ("A,B,3\nB,A,4", "needs a header"),
        (",A,B\nA,0,1\nB,-2,0", "line 3 (B, A, -2) has a negative count"),
        (",A,B,D\nA,0,1,0", 'has "D", which is no id'),
        (",A,B\nA,0,1\nA,1,0", "repeats the zone of line 2"),
        (",A,B\nA,0,1\nB,1", "fewer cells"),
    ],
)
def test_faulty_flows_are_refused(text, words):
    with refusal(words):
        read_flows(file(text), ZONES)


def test_kansas_has_its_check_values():
    zones_file = public("kansas_commuting_zones.csv")
    zones = read_zones(zones_file)
    flows = read_flows(public("kansas_commuting_flows.csv"), zones_file)
    trips = np.hypot(*(zones.positions[flows.origins] - zones.positions[flows.destinations]).T)
    assert (len(zones.ids), zones.people.sum(), len(trips), flows.commuters.sum()) == (105, 2_688_418, 1897, 200_347)
    assert np.average(trips, weights=flows.commuters) == pytest.approx(51_000, rel=0.005)


def grid(header, cells="0 2 -9999\n1.5 0 0"):
    return file(f"ncols 3\nnrows 2\n{header}\nNODATA_value -9999\n{cells}", "people.asc")


@pytest.mark.parametrize("corner", ["xllcorner 1000\nyllcorner 5000", "xllcenter 1050\nyllcenter 5050"])
def test_a_projected_grid_keeps_its_coordinates(corner):
    found = read_people_map(grid(f"{corner}\ncellsize 100"))
    assert (found.centres.tolist(), found.people.tolist()) == ([[1150, 5150], [1050, 5050]], [2, 1.5])
    assert found.cell == (100, 100)


def test_a_grid_in_degrees_is_projected():
    found = read_people_map(grid("xllcorner 179.999\nyllcorner -17\ncellsize 0.001"))
    cell = np.array(metres_in_a_degree(-17)) / 1000
    np.testing.assert_allclose(found.cell, cell, rtol=1e-4)
    np.testing.assert_allclose(found.centres, [cell / 2, -cell / 2], rtol=1e-4)
    assert has_note(found, "in degrees")


def test_an_array_is_in_cells_with_its_first_row_in_the_north():
    found = read_people_map(attach_array(np.array([[0, 2, np.nan], [1.5, 0, 0]])))
    assert (found.centres.tolist(), found.cell) == ([[1.5, 1.5], [0.5, 0.5]], None)


@pytest.mark.parametrize(
    ("system", "step", "cell"),
    [(32636, 30, (30, 30)), (2263, 100, (30.48, 30.48)), (4326, 0.001, np.divide(metres_in_a_degree(10), 1000))],
)
def test_a_geotiff_is_in_metres_whatever_its_unit(system, step, cell):
    rasterio = pytest.importorskip("rasterio")
    frame = {"crs": f"EPSG:{system}", "transform": rasterio.Affine(step, 0, 20, 0, -step, 10)}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", width=2, height=2, count=1, dtype="float32", **frame) as tiff:
            tiff.write(np.array([[0, 2], [1, 0]], "float32"), 1)
        found = read_people_map(file(memory.read(), "people.tif"))
    np.testing.assert_allclose([found.cell, found.centres[0] - found.centres[1]], [cell, cell], rtol=1e-4)


@pytest.mark.parametrize(
    ("size", "cells", "words"),
    [
        (9, "0 1 0\n0 0 -3", "row 2, column 3 has -3"),
        (9, "0 0 0\n0 0 -9999", "has nobody"),
        (-9, "1 1 1\n1 1 1", "above 0"),
    ],
)
def test_a_faulty_raster_is_refused(size, cells, words):
    with refusal(words):
        read_people_map(grid(f"cellsize {size}", cells))


def test_uganda_has_its_check_values():
    found = read_people_map(public("uganda_popu.asc"))
    assert (found.people.sum(), *found.cell) == pytest.approx((11_662.041, 92.477437, 92.477437))
