"""The connection to `mlshop mcp`, through which alone the assistant reaches tables and models."""

import os
import sys
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, aclosing, asynccontextmanager
from dataclasses import dataclass

from langchain.agents.middleware import ToolCallRequest
from langchain_core.tools import BaseTool
from langchain_mcp_adapters.tools import load_mcp_tools
from mcp import ClientSession, McpError, StdioServerParameters, stdio_client
from mcp.types import Resource, TextResourceContents

from mlshop.assistant._settings import AssistantError, Settings


@dataclass(frozen=True)
class Toolkit:
    session: ClientSession
    tools: dict[str, BaseTool]

    def writes(self, request: ToolCallRequest) -> bool:
        """Whether a call names a file to write, by what its tool says of its arguments."""
        call = request.tool_call
        outputs = (self.tools[call["name"]].metadata or {})["_meta"]["mlshop/writes"]
        return any(call["args"].get(it) is not None for it in outputs)

    async def files(self, kind: str) -> list[str]:
        """The paths of the `tables` or the `models` under the root."""
        return [it.name for it in await self._resources(kind)]

    async def manual(self) -> dict[str, str]:
        """The text of each page, by its file name."""
        return {
            page.name: content.text
            for page in await self._resources("manual")
            for content in (await self.session.read_resource(page.uri)).contents
            if isinstance(content, TextResourceContents)
        }

    async def _resources(self, kind: str) -> list[Resource]:
        listing = await self.session.list_resources()
        return [it for it in listing.resources if it.uri.host == kind]


@asynccontextmanager
async def open_toolkit(settings: Settings) -> AsyncIterator[Toolkit]:
    environment = {it: os.environ[it] for it in os.environ if it != "OPENAI_API_KEY"}
    if not settings.online:
        environment["MLSHOP_OFFLINE"] = "1"
    # -P keeps a file named mlshop.py in the current folder from being run.
    call = ["-P", "-m", "mlshop", "mcp", f"--root={settings.root}", "--no-result-files"]
    server = StdioServerParameters(command=sys.executable, args=call, env=environment)
    # In a notebook, `sys.stderr` is no file that a process can inherit.
    transport = stdio_client(server, sys.__stderr__ or sys.stderr)
    # Closed without being told of an error, which the client would wrap in an exception group.
    async with aclosing(AsyncExitStack()) as stack:
        streams = await stack.enter_async_context(transport)
        session = await stack.enter_async_context(ClientSession(*streams))
        try:
            await session.initialize()
        except McpError as error:
            raise AssistantError(f"`mlshop mcp` did not start: {error}") from error
        yield Toolkit(session, {it.name: it for it in await load_mcp_tools(session)})
