"""Dated series: their frequency, transforms, covariates and growth."""
