"""The `rcawatch` command."""
