"""How a series is published: its schedule, its faults, and whether it is what it is said to be."""
