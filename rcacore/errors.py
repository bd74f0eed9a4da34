"""Errors for input that the statistics cannot use. Each message says what would work."""


class RcaError(ValueError):
    """Base of every error that rcacore raises on purpose."""


class SettingError(RcaError):
    """A setting is out of range, or two settings do not go together."""


class DataError(RcaError):
    """The values have the wrong shape, are too few, or lie outside the transform's domain."""


class FlatWindowError(DataError):
    """The model fits a window exactly, so there is no noise to measure a change against."""

    def __str__(self) -> str:
        return (
            f"{self.args[0] if self.args else 'The window'} is constant or fitted exactly, so a "
            "change cannot be measured against it. Choose a window in which the values vary."
        )
