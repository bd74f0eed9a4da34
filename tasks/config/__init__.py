"""The config file: its schema, its loading and a starter."""
