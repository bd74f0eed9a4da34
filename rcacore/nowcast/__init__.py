"""Late reports: learn a series' delay from its past editions, and correct its newest counts."""
