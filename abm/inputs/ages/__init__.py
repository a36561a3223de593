"""Tables by age: a population's pyramid, a serosurvey, and the ages of cases."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.ages.pyramids import Pyramid, read_pyramid
    from abm.inputs.ages.serosurveys import read_serosurvey

__all__ = ["Pyramid", "read_pyramid", "read_serosurvey"]

__getattr__ = door(__name__)
