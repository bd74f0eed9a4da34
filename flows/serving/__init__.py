"""Start the flow: once, or on a schedule, with a Prefect server if there is none."""
