"""Writes down task runs, which clients report as a stream of events.

Prefect's own service takes these from a message queue, and drops what is still queued when it stops.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import WebSocket
from prefect.server.events.schemas.events import Event, ReceivedEvent
from prefect.server.services.task_run_recorder import record_bulk_task_run_events
from prefect.server.utilities.subscriptions import accept_prefect_socket

_BATCH_SIZE = 200
_BATCH_SECONDS = 1


class TaskRunRecorder:
    def __init__(self) -> None:
        self._pending: list[ReceivedEvent] = []
        self._writing = asyncio.Lock()
        self._first_failure: Exception | None = None

    async def receive(self, websocket: WebSocket) -> None:
        if not await accept_prefect_socket(websocket):  # Checks the auth string
            return
        async for text in websocket.iter_text():
            event = Event.model_validate_json(text)
            is_from_client = event.resource.get("prefect.orchestration") == "client"
            if is_from_client and event.event.startswith("prefect.task-run"):
                self._pending.append(event.receive())

    async def flush(self) -> None:
        async with self._writing:
            while batch := self._pending[:_BATCH_SIZE]:
                del self._pending[:_BATCH_SIZE]
                try:
                    await record_bulk_task_run_events(batch)
                except Exception as error:  # noqa: BLE001 (raised at the end, so that flows can finish)
                    self._first_failure = self._first_failure or error

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Write in batches, and leave nothing unwritten at the end."""
        writer = asyncio.create_task(self._flush_regularly())
        yield
        async with self._writing:
            writer.cancel()
        await self.flush()
        if self._first_failure:
            raise self._first_failure

    async def _flush_regularly(self) -> None:
        while True:
            await asyncio.sleep(_BATCH_SECONDS)
            await self.flush()
