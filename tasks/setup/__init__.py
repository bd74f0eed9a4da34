"""Before the first run: write a starter config, and check one."""
