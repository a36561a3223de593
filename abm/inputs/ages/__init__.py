"""Tables by age: a population's pyramid, a serosurvey, and the ages of cases."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from abm.inputs.ages.cases import case_ages
    from abm.inputs.ages.pyramids import Pyramid, pyramid_of, read_pyramid
    from abm.inputs.ages.recognition import age_table_in
    from abm.inputs.ages.serosurveys import read_serosurvey, serosurvey_of
    from abm.inputs.ages.table import AgeTable

__all__ = [
    "AgeTable",
    "Pyramid",
    "age_table_in",
    "case_ages",
    "pyramid_of",
    "read_pyramid",
    "read_serosurvey",
    "serosurvey_of",
]

__getattr__ = door(__name__)
