"""All that needs scikit-learn, which is an extra. It is loaded only when a fit begins."""

from typing import TYPE_CHECKING

from abm.lazy import door

if TYPE_CHECKING:
    from runs.fitting.sampling.rounds import sample_posterior

__all__ = ["sample_posterior"]

__getattr__ = door(__name__)
