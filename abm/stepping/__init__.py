"""What both engines share as Mesa models, and the guard that refuses a run too large for memory."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.stepping.arguments import settle_arguments
    from abm.stepping.internals import Internals
    from abm.stepping.journal import Journal
    from abm.stepping.memory import record_bytes, require_memory, require_memory_for_pairs
    from abm.stepping.model import COMMON_ADVICE, NEW_PARAMETERS, RecordedModel
    from abm.stepping.patches import report_patched_agents
    from abm.stepping.replicate import ModelReplicate

__all__ = [
    "COMMON_ADVICE",
    "NEW_PARAMETERS",
    "Internals",
    "Journal",
    "ModelReplicate",
    "RecordedModel",
    "record_bytes",
    "report_patched_agents",
    "require_memory",
    "require_memory_for_pairs",
    "settle_arguments",
]

__getattr__ = door(__name__)
