"""The client of an endpoint. Its import takes a second, so it waits for the first use."""

from typing import Any

from langchain_core.outputs import ChatResult
from langchain_openai import ChatOpenAI


class Client(ChatOpenAI):
    """Gemini refuses a tool call that comes back without its `thought_signature`."""

    def _create_chat_result(self, response: Any, *info: Any) -> ChatResult:
        result = super()._create_chat_result(response, *info)
        calls = response.choices[0].message.tool_calls or []
        extras = [getattr(call, "extra_content", None) for call in calls]
        result.generations[0].message.response_metadata["extras"] = extras
        return result

    def _get_request_payload(self, input_: Any, **options: Any) -> dict[str, Any]:
        payload = super()._get_request_payload(input_, **options)
        for message, sent in zip(input_, payload.get("messages", [])):
            extras = message.response_metadata.get("extras", [])
            for call, extra in zip(sent.get("tool_calls", []), extras):
                call |= {"extra_content": extra} if extra else {}
        return payload
