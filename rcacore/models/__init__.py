"""The three models that the cycle can run, and which one a series' kind and method choose."""
