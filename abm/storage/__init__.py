"""Run folders, sweeps and checkpoints, with their versions and migrations, and writing that loses nothing."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.storage.checkpoint import Checkpoint
    from abm.storage.claims import PAGE, claiming, default_folder, is_free_for
    from abm.storage.comparison_folder import ITS_FIT, read_comparison, scenario_file, write_comparison
    from abm.storage.fit_folder import (
        EVIDENCE,
        GIVEN,
        holds_fit,
        read_evidence_file,
        read_findings,
        read_fit,
        write_fit,
    )
    from abm.storage.manifests import (
        as_json,
        finished_manifest,
        has_a_manifest,
        holds_report,
        holds_sweep,
        is_complete,
        manifest_of,
        read_manifest,
    )
    from abm.storage.report import Report, kind_in_words, stored_figure, writing_report
    from abm.storage.results import Results, results_of
    from abm.storage.run_store import RunStore
    from abm.storage.serosurvey_folder import read_serosurvey_folder
    from abm.storage.snapshot import Snapshot
    from abm.storage.sweep_folder import Sweep, SweepStore, point_folder
    from abm.storage.tables import csv_text, read_table, table_path
    from abm.storage.writing import make_writable, replacing

__all__ = [
    "EVIDENCE",
    "GIVEN",
    "ITS_FIT",
    "PAGE",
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
    "finished_manifest",
    "has_a_manifest",
    "holds_fit",
    "holds_report",
    "holds_sweep",
    "is_complete",
    "is_free_for",
    "kind_in_words",
    "make_writable",
    "manifest_of",
    "point_folder",
    "read_comparison",
    "read_evidence_file",
    "read_findings",
    "read_fit",
    "read_manifest",
    "read_serosurvey_folder",
    "read_table",
    "replacing",
    "results_of",
    "scenario_file",
    "stored_figure",
    "table_path",
    "write_comparison",
    "write_fit",
    "writing_report",
]

__getattr__ = door(__name__)
