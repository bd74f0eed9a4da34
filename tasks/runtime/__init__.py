"""What every step shares: the run, and its batches."""
