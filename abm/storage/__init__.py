"""Run folders, sweeps and checkpoints, with their versions and migrations, and writing that loses nothing."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.storage.checkpoint import Checkpoint, Extras
    from abm.storage.folder import (
        MANIFEST,
        PARTS,
        SWEEP_MANIFEST,
        claiming,
        csv_text,
        is_free_for,
        make_writable,
        point_folder,
        read_manifest,
        read_table,
        replacing,
        write_manifest,
        write_scenario,
    )
    from abm.storage.report import Report, as_json, default_folder, writing_report
    from abm.storage.results import Results
    from abm.storage.run_store import RunStore, fill
    from abm.storage.sweep_folder import Sweep, write_tables

__all__ = [
    "MANIFEST",
    "PARTS",
    "SWEEP_MANIFEST",
    "Checkpoint",
    "Extras",
    "Report",
    "Results",
    "RunStore",
    "Sweep",
    "as_json",
    "claiming",
    "csv_text",
    "default_folder",
    "fill",
    "is_free_for",
    "make_writable",
    "point_folder",
    "read_manifest",
    "read_table",
    "replacing",
    "write_manifest",
    "write_scenario",
    "write_tables",
    "writing_report",
]

__getattr__ = door(__name__)
