"""From a series' settings to its model."""

from rcacore.models.counts.meter import Meter
from rcacore.models.counts.model import CountModel
from rcacore.models.interface import Model
from rcacore.models.methods import watches_mean_change
from rcacore.models.prices.model import PriceModel
from rcacore.models.rca.levels import LevelModel
from rcacore.models.rca.model import RcaModel
from rcacore.models.sample import Sample
from rcacore.options import CountSettings, PriceSettings


def build_model(sample: Sample, first: int = 0, meter: Meter | None = None) -> Model:
    """The model that the sample's settings choose, for windows from position `first` on."""
    settings = sample.settings.model
    if isinstance(settings, CountSettings):
        return CountModel(sample, settings, first, meter or Meter())
    if isinstance(settings, PriceSettings):
        return PriceModel(sample, settings)
    if watches_mean_change(sample.settings):
        return LevelModel(sample, settings)
    return RcaModel(sample, settings)
