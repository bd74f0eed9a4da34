"""A module for each `type` of source. Any Source with that key here is found by the config."""
