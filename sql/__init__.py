"""Migrations, views and ready queries."""
