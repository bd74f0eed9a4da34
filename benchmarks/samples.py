"""Simulated series made ready for a model, to measure the model alone."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rcacore.data.covariates import Covariate
from rcacore.data.dated import clean_series, dates_of
from rcacore.data.frequency import infer_frequency
from rcacore.data.transforms import Kind
from rcacore.models.methods import resolve_settings
from rcacore.models.sample import Sample, build_sample
from rcacore.options import Choice


def prepare_sample(
    values: pd.Series, kind: Kind, covariates: Sequence[Covariate], **options: Choice
) -> Sample:
    """Unlike `screen_sample`, this takes each value as it is."""
    values = clean_series(values, "The series")
    dates = np.asarray(dates_of(values), "datetime64[D]")
    settings = resolve_settings(kind, infer_frequency(dates), len(covariates), **options)
    return build_sample(dates, values.to_numpy(), covariates, settings)
