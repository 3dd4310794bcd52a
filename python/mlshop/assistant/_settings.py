"""What the user chooses, and how failures reach them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import user_state_path

WIKIDATA = "https://www.wikidata.org/w/api.php"


class AssistantError(Exception):
    """A failure whose message is meant for the user."""


def default_home() -> Path:
    return user_state_path("mlshop", appauthor=False) / "assistant"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The flags of `mlshop ask`, by the same names."""

    root: Path = Path()
    home: Path = field(default_factory=default_home)
    store: str | None = None
    llm: Sequence[str] = ()
    timeout: float = 60
    embedding: Path | None = None
    online: bool = False
    search: str | None = None
    wikidata: str = WIKIDATA


def storable(text: str) -> str:
    """Without lone surrogates and NULs, which databases refuse."""
    return text.encode(errors="replace").decode().replace("\0", "")


def first_line(error: BaseException) -> str:
    """Enough of another library's error to name the cause."""
    return (str(error).strip() or type(error).__name__).splitlines()[0][:300]
