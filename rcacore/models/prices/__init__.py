"""The calibrated model of prices: an RCA whose random coefficient is autocorrelated."""
