"""The rooms in order, without Prefect."""
