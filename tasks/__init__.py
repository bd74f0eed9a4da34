"""The steps of a run, as plain functions. `flows/steps.py` wraps them for Prefect."""
