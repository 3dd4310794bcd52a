"""Each node's log, as a file of JSON Lines."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

CORRECTIONS = "corrections"


@dataclass(frozen=True)
class Logs:
    folder: Path

    def append(self, node: str, **record: Any) -> None:
        self.folder.mkdir(exist_ok=True)
        line = json.dumps({"at": datetime.now(UTC).isoformat(), **record}, default=str)
        # One unbuffered write, so that two processes do not mix their lines.
        with (self.folder / f"{node}.jsonl").open("ab", buffering=0) as file:
            file.write(f"{line}\n".encode())

    def read(self, node: str) -> Iterator[dict[str, Any]]:
        path = self.folder / f"{node}.jsonl"
        with suppress(FileNotFoundError), path.open("rb") as file:
            for line in file:
                # A full disk may have cut a line short.
                with suppress(ValueError):
                    yield json.loads(line)

    def routes(self) -> dict[str, list[str]]:
        """The questions that the language model routed or the user corrected, who prevails."""
        routes = {
            record["input"]: taught
            for record in self.read("router")
            if (taught := (record["output"] or {}).get("taught"))
        }
        return routes | {it["input"]: it["route"] for it in self.read(CORRECTIONS)}

    def chats(self, node: str) -> Iterator[dict[str, Any]]:
        """A node's exchanges with its language model, in OpenAI's format for fine-tuning."""
        for record in self.read(node):
            yield from record["chats"]
