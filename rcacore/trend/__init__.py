"""Which way a series is going on each date, how fast, and how high it stands."""
