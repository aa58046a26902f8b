"""Prefect flows: the order of steps, retries and fan-out. Private: the command line is the interface."""
