"""Runs Prefect quietly and offline. Importing this package does not import Prefect."""

from ._launch import private_server
from ._session import prefect_session

__all__ = ["prefect_session", "private_server"]
