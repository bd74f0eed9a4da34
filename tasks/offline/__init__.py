"""What `scan`, `monitor` and `segment` compute, with no database."""
