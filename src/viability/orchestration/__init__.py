"""Runs Prefect quietly and offline. Importing this package does not import Prefect."""

from ._environment import NO_TELEMETRY
from ._launch import is_private_session, private_server
from ._session import starting_prefect

__all__ = ["NO_TELEMETRY", "is_private_session", "private_server", "starting_prefect"]
