"""Trends in words, the same in the email, the report, the terminal and Prefect."""
