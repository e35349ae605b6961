"""Runs that nobody watches: the schedule, Prefect, notifications and health."""
