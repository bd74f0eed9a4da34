"""Migrations and views, installed as `rcawatch_sql`."""
