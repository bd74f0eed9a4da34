"""The paper's monitors: for one window, for many series at once, and a value at a time."""
