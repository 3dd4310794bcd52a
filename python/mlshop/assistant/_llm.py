"""Calls to an OpenAI-compatible endpoint."""

import asyncio
import json
import os
import re
from collections.abc import AsyncIterator, Callable, Collection, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from langchain_core.language_models import BaseChatModel
from langchain_core.messages import (
    AIMessage,
    AIMessageChunk,
    BaseMessage,
    convert_to_openai_messages,
)
from langchain_core.utils.function_calling import convert_to_openai_tool

from mlshop.assistant._settings import AssistantError, Settings, storable

RETRIES = 2
OPENAI = "https://api.openai.com/v1"
HOW_TO_GET_ONE = "set OPENAI_BASE_URL and --llm"

_CHOICE = re.compile(r"(?:(\w+)=)?(.*?)@?(https?://.*)?", re.DOTALL)
_TAG = "(?:think|thinking|reasoning)"
_REASONING = re.compile(rf"<{_TAG}>.*?(?:</{_TAG}>|\Z)", re.DOTALL)
# Some chat templates put the opening tag in the prompt.
_UNOPENED = re.compile(rf"\A.*</{_TAG}>", re.DOTALL)
_HALF_A_TAG = re.compile(r"</?[a-z]*\Z")


def without_reasoning(text: str) -> str:
    return _UNOPENED.sub("", _REASONING.sub("", text)).strip()


@dataclass(frozen=True)
class Endpoint:
    model: str
    url: str
    key: str | None = field(repr=False)
    timeout: float

    @cached_property
    def client(self) -> BaseChatModel:
        from mlshop.assistant._client import Client

        return Client(
            model=self.model,
            base_url=self.url,
            # The client insists on a key, which a local server does not need.
            api_key=lambda: self.key or "none",
            timeout=self.timeout,
            max_retries=RETRIES,
            stream_usage=True,
            stream_chunk_timeout=self.timeout,
            # OpenAI's models take tools only through Responses. Elsewhere the name decides.
            use_responses_api=self.url.rstrip("/") == OPENAI or None,
        )


def endpoints(settings: Settings, nodes: Collection[str]) -> dict[str, Endpoint]:
    """The endpoint of each node that has one, from choices of the form `[NODE=]MODEL[@URL]`."""
    base, key = os.environ.get("OPENAI_BASE_URL"), os.environ.get("OPENAI_API_KEY")
    # A key alone chooses nothing, since it may be set for some other program.
    by_node: dict[str | None, Endpoint] = {}
    if base:
        by_node[None] = Endpoint("default", base, key, settings.timeout)
    for choice in settings.llm:
        parts = _CHOICE.fullmatch(choice)
        assert parts, "every part of the pattern is optional"
        node, model, url = parts.groups()
        if node and node not in nodes:
            known = ", ".join(nodes)
            raise AssistantError(f"--llm names the node {node}; the nodes are {known}")
        if not (url or base or key):
            raise AssistantError(
                f"--llm {choice} needs OPENAI_API_KEY, or a server in OPENAI_BASE_URL"
            )
        url = url or base or OPENAI
        own_key = key if url == (base or OPENAI) else None
        by_node[node] = Endpoint(model or "default", url, own_key, settings.timeout)
    found = {node: by_node.get(node, by_node.get(None)) for node in nodes}
    return {node: endpoint for node, endpoint in found.items() if endpoint}


@dataclass
class LanguageModel:
    """An endpoint as one run of one node uses it. It keeps the exchanges for that node's log."""

    endpoint: Endpoint
    on_text: Callable[[str], None] | None = None
    chats: list[dict[str, Any]] = field(default_factory=list)
    tokens: int = 0

    async def reply(self, messages: Sequence[BaseMessage]) -> str:
        """The model's text without its reasoning. Any failure is an `AssistantError`."""
        async with self.guarded():
            message = await self._receive(messages)
        self.accept(messages, message)
        return message.text

    async def _receive(self, messages: Sequence[BaseMessage]) -> AIMessage:
        if not self.on_text:
            return await self.endpoint.client.ainvoke(messages)
        whole, shown = AIMessageChunk(content=""), ""
        async for chunk in self.endpoint.client.astream(messages):
            whole += chunk
            text = without_reasoning(_HALF_A_TAG.sub("", whole.text))
            if text != shown and text.startswith(shown):
                self.on_text(text.removeprefix(shown))
                shown = text
        return whole

    def accept(
        self, sent: Sequence[BaseMessage], reply: AIMessage, tools: Sequence[Any] = ()
    ) -> None:
        """Strips a reply's reasoning, refuses it if nothing is left, and records it."""
        if reply.usage_metadata:
            self.tokens += reply.usage_metadata["total_tokens"]
        reply.content = without_reasoning(storable(reply.text))
        calls = json.dumps(reply.tool_calls, ensure_ascii=False)
        is_unwanted = reply.tool_calls and not tools
        if reply.invalid_tool_calls or is_unwanted or storable(calls) != calls:
            raise AssistantError("The language model sent a malformed tool call.")
        if not (reply.content or reply.tool_calls):
            raise AssistantError("The language model sent an empty reply.")
        chat: dict[str, Any] = {"messages": convert_to_openai_messages([*sent, reply])}
        if tools:
            chat["tools"] = [convert_to_openai_tool(tool) for tool in tools]
        self.chats.append(chat)
        if reply.response_metadata.get("finish_reason") == "length":
            reply.content += " [The server cut the reply off here.]"

    @asynccontextmanager
    async def guarded(self) -> AsyncIterator[None]:
        """Puts a call's failure in plain words, and ends a reply that trickles on for ever."""
        try:
            async with asyncio.timeout(self.endpoint.timeout * (RETRIES + 2)):
                yield
        # A malformed reply can fail anywhere in the client, with any type of error.
        except Exception as error:
            url = re.sub(r"//[^/]*@", "//", self.endpoint.url)
            fault = self._fault(error)
            raise AssistantError(f"The language model at {url} {fault}.") from error

    def _fault(self, error: Exception) -> str:
        import openai

        match error:
            case TimeoutError() | openai.APITimeoutError():
                return "did not answer in time; --timeout allows it longer"
            case openai.APIConnectionError():
                return "cannot be reached"
            case openai.AuthenticationError() if self.endpoint.key:
                return "refused the key in OPENAI_API_KEY"
            case openai.AuthenticationError():
                return "wants a key; set OPENAI_API_KEY, which goes only to OPENAI_BASE_URL"
            case openai.NotFoundError():
                return f"has no model {self.endpoint.model!r}; check --llm and the URL"
            case openai.APIStatusError(
                body={"message": str(message)} | [{"error": {"message": str(message)}}]
            ):
                return f"answered {error.status_code}: {message[:300].rstrip('.')}"
            case openai.APIStatusError():
                return f"answered {error.status_code}"
            case _:
                return "sent something other than a whole chat completion"
