"""Every critical value: formulas, limit laws, tables and the bootstrap's draws."""
