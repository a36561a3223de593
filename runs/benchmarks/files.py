"""Reading large files: time, memory, how both grow, and how soon an archive past the limit is refused."""

import gzip
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from abm import InputError, read_cases
from abm.inputs import MEGABYTE, MOST_BYTES_OF_A_SPACE, Attachment, read_network
from runs.benchmarks.measuring import Row, in_fresh_process, peak_memory, quickest, timed

_TRIES = 3
_WEEKS = 1000


def _write_edges(path: Path, edges: int, prefix: str) -> None:
    """Write random pairs with a mean degree of 10."""
    ends = np.random.default_rng(0).integers(edges // 5, size=(2, edges))
    columns = [pa.array(np.char.add(prefix, end.astype(str)) if prefix else end) for end in ends]
    _write(path, pa.table(columns, ["source", "target"]))


def _write_cases(path: Path, rows: int) -> None:
    """Write the same weeks for each of many towns."""
    places = np.arange(rows)
    dates = np.datetime64("2000-01-02") + 7 * (places % _WEEKS)
    towns = np.char.add("town ", (places // _WEEKS).astype(str))
    _write(path, pa.table({"date": dates, "town": towns, "cases": np.random.default_rng(0).poisson(20, rows)}))


def _write(path: Path, table: pa.Table) -> None:
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))
    path.write_bytes(path.read_bytes().replace(b'"', b""))


def _read_edges(path: Path) -> None:
    read_network.cache_clear()
    read_network(Attachment.read(path, MOST_BYTES_OF_A_SPACE))


def _read_and_sort(path: Path) -> None:
    """Do the least that an edge list needs: parse it, and sort the pairs to find the repeats."""
    table = pyarrow.csv.read_csv(path)
    if pa.types.is_integer(table["source"].type):
        np.sort(table["source"].to_numpy() << 32 | table["target"].to_numpy())
    else:
        table.sort_by([("source", "ascending"), ("target", "ascending")])


def _edge_list(path: Path) -> tuple[float, float, int]:
    """Return our seconds, those of the least work, and our peak memory."""
    _read_edges(path)
    memory = peak_memory()
    return quickest(lambda: _read_edges(path), _TRIES)[0], quickest(lambda: _read_and_sort(path), _TRIES)[0], memory


def _table(path: Path, where: str) -> tuple[float, int]:
    with warnings.catch_warnings(action="ignore"):
        return quickest(lambda: read_cases(path, where=where), _TRIES)[0], peak_memory()


def _refusal(path: Path) -> float:
    def read() -> None:
        with suppress(InputError):
            read_cases(path)
            raise RuntimeError(f"{path.name} was not refused.")

    return timed(read)[0]


def _edge_lists(path: Path, edges: int) -> Iterator[Row]:
    _write_edges(path, edges, "")
    ours, least, memory = in_fresh_process(_edge_list, path)
    yield Row(f"An edge list of {edges:,} edges", f"{ours:.2f} s")
    yield Row("Times pyarrow's read_csv and one sort", f"{ours / least:.1f}", "at most 5")
    yield Row("Peak memory of the process", f"{memory / MEGABYTE:.0f} MB", "under 600 MB")
    _write_edges(path, edges // 4, "")
    fewer, _, less = in_fresh_process(_edge_list, path)
    yield Row(
        "Times the time, and the memory, of a quarter", f"{ours / fewer:.1f}, {memory / less:.1f}", "about 4 at most"
    )
    _write_edges(path, edges, "n")
    ours, least, memory = in_fresh_process(_edge_list, path)
    yield Row("The same edges with labels of text", f"{ours:.2f} s")
    yield Row("Times pyarrow's read_csv and one sort", f"{ours / least:.1f}", "at most 5")
    yield Row("Peak memory of the process", f"{memory / MEGABYTE:.0f} MB", "under 600 MB")


def _tables(path: Path, rows: int) -> Iterator[Row]:
    _write_cases(path, rows)
    yield Row(
        f"One town from a table of {rows:,} rows",
        f"{in_fresh_process(_table, path, 'town=town 1')[0]:.2f} s",
        "at most 4 s",
    )
    seconds, memory = in_fresh_process(_table, path, "town=*")
    yield Row("All its towns, added up", f"{seconds:.2f} s", "at most 4 s")
    _write_cases(path, rows // 4)
    fewer, less = in_fresh_process(_table, path, "town=*")
    yield Row(
        "Times the time, and the memory, of a quarter", f"{seconds / fewer:.1f}, {memory / less:.1f}", "about 4 at most"
    )


def _archives(folder: Path, megabytes: int) -> Iterator[Row]:
    piece = b"2020-01-05,1234\n" * (MEGABYTE // 16)
    (folder / "cases.gz").write_bytes(gzip.compress(piece) * megabytes)
    with (
        zipfile.ZipFile(folder / "cases.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("cases.csv", "w") as member,
    ):
        for _ in range(megabytes):
            member.write(piece)
    for suffix in (".gz", ".zip"):
        yield Row(
            f"Refusing a {suffix} that unpacks to {megabytes:,} MB", f"{_refusal(folder / f'cases{suffix}'):.2f} s"
        )


def large_files(quick: bool) -> Iterator[Row]:
    """Read made-up files, each in a process of its own."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield from _edge_lists(folder / "edges.csv", 50_000 if quick else 5_000_000)
        yield from _tables(folder / "cases.csv", 20_000 if quick else 2_000_000)
        yield from _archives(folder, 100 if quick else 1000)
