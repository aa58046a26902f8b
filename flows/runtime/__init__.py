"""Runs Prefect quietly and offline. Importing this package does not import Prefect."""

from ._environment import NO_TELEMETRY
from ._launch import is_private_session, private_server
from ._session import prefect_session

__all__ = ["NO_TELEMETRY", "is_private_session", "prefect_session", "private_server"]
