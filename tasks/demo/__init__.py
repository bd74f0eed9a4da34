"""Simulated series, and the folder in which the demo runs."""
