"""The monitor step: judge each stored series with rcacore, and queue its news."""
