"""Run folders, sweeps and checkpoints, with their versions and migrations, and writing that loses nothing."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.storage.checkpoint import Checkpoint
    from abm.storage.claims import claiming, default_folder, is_free_for
    from abm.storage.manifests import (
        as_json,
        has_a_manifest,
        holds_report,
        holds_sweep,
        is_complete,
        manifest_of,
        read_manifest,
        write_scenario,
    )
    from abm.storage.report import Report, writing_report
    from abm.storage.results import Results, results_of
    from abm.storage.run_store import RunStore
    from abm.storage.snapshot import Snapshot
    from abm.storage.sweep_folder import Sweep, SweepStore, point_folder
    from abm.storage.tables import csv_text, read_table, table_path
    from abm.storage.writing import make_writable, replacing

__all__ = [
    "Checkpoint",
    "Report",
    "Results",
    "RunStore",
    "Snapshot",
    "Sweep",
    "SweepStore",
    "as_json",
    "claiming",
    "csv_text",
    "default_folder",
    "has_a_manifest",
    "holds_report",
    "holds_sweep",
    "is_complete",
    "is_free_for",
    "make_writable",
    "manifest_of",
    "point_folder",
    "read_manifest",
    "read_table",
    "replacing",
    "results_of",
    "table_path",
    "write_scenario",
    "writing_report",
]

__getattr__ = door(__name__)
