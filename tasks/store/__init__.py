"""The database: its tables, and every read and write."""
