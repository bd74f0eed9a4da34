"""News in words and in order, the same in the email, the report, the terminal and Prefect."""
