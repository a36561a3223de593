"""What both engines share as Mesa models, and the guard that refuses a run too large for memory."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.stepping.arguments import settle_parameters
    from abm.stepping.memory import record_bytes, require_memory
    from abm.stepping.model import NEW_PARAMETERS, ModelReplicate, RecordedModel
    from abm.stepping.patches import report_patched_agents

__all__ = [
    "NEW_PARAMETERS",
    "ModelReplicate",
    "RecordedModel",
    "record_bytes",
    "report_patched_agents",
    "require_memory",
    "settle_parameters",
]

__getattr__ = door(__name__)
