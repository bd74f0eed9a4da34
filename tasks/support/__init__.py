"""Text, files and config tables: helpers that know nothing of series."""
