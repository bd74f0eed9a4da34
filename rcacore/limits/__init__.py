"""Quantiles of the functionals of a Wiener process that the statistics converge to."""
