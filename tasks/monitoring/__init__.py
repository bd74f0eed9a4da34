"""Judge series with rcacore, from the database or from a file."""
