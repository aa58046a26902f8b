"""The packages in order, without Prefect."""
