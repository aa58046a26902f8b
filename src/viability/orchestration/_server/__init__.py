"""The private Prefect server, which runs in a process of its own with its home as working folder."""
