"""The fetch and store steps: read each source's edition, and keep it or hold it back."""
