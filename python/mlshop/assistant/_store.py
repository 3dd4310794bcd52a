"""Where threads are checkpointed."""

import sqlite3
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from langgraph.checkpoint.base import BaseCheckpointSaver
from langgraph.checkpoint.sqlite.aio import AsyncSqliteSaver

from mlshop.assistant._settings import AssistantError, Settings, first_line

CONNECT_SECONDS = 10


@asynccontextmanager
async def open_store(settings: Settings) -> AsyncIterator[BaseCheckpointSaver[Any]]:
    """The database's errors, now or later in the block, become `AssistantError`s."""
    store = settings.store or str(settings.home / "threads.sqlite")
    if store.startswith(("postgresql://", "postgres://")):
        async with _postgres(store) as saver:
            yield saver
        return
    path = store.removeprefix("sqlite:///")
    if "://" in path:
        raise AssistantError(
            "--store takes a postgresql:// URL, or an SQLite file's path"
        )
    try:
        # When aiosqlite fails to connect, its thread may print a traceback later.
        sqlite3.connect(path).close()
        async with AsyncSqliteSaver.from_conn_string(path) as embedded:
            await embedded.setup()
            yield embedded
    except sqlite3.Error as error:
        raise AssistantError(f"cannot keep threads in {path}: {error}") from error


@asynccontextmanager
async def _postgres(url: str) -> AsyncIterator[BaseCheckpointSaver[Any]]:
    import psycopg
    from langgraph.checkpoint.postgres.aio import AsyncPostgresSaver

    try:
        options = psycopg.conninfo.conninfo_to_dict(url)
    except psycopg.Error:
        # Its message would quote the URL, password and all.
        raise AssistantError("--store is not a well-formed PostgreSQL URL") from None
    options.setdefault("connect_timeout", CONNECT_SECONDS)
    try:
        conninfo = psycopg.conninfo.make_conninfo("", **options)
        async with AsyncPostgresSaver.from_conn_string(conninfo) as saver:
            await saver.setup()
            yield saver
    except psycopg.Error as error:
        raise AssistantError(
            f"cannot keep threads in PostgreSQL: {first_line(error)}"
        ) from error
