"""The specialists for Wikidata and for a SearXNG search service."""

import asyncio
import re
from collections.abc import Iterable
from itertools import batched
from typing import Any

import httpx
import numpy as np

from mlshop.assistant._classifier import shipped
from mlshop.assistant._embedding import Embedder
from mlshop.assistant._settings import AssistantError, Settings
from mlshop.assistant._specialist import Finding, Source, Specialist, Task

RESULTS = 5
MAX_VALUES = 8
# The most that `wbgetentities` takes at once.
MAX_IDS = 50

_NAME = re.compile(
    r"(?<=\s)[A-Z][\w-]*(?: (?:(?:of|the|and|de|da|van|von) )*[A-Z][\w-]*)*"
)
_LAST_PHRASE = re.compile(r".*\b(?:of|is|was|are|were|in|the|an?) ", re.IGNORECASE)
_READABLE = ("wikibase-item", "string", "monolingualtext", "quantity", "time")


async def _get(url: str, timeout: float, **query: str) -> dict[str, Any]:
    """The JSON object at a URL."""
    # Wikimedia refuses clients that do not name themselves.
    headers = {"User-Agent": "mlshop-assistant"}
    host = httpx.URL(url).host or url
    try:
        async with asyncio.timeout(timeout), httpx.AsyncClient(timeout=None) as client:
            response = await client.get(
                url, params=query | {"format": "json"}, headers=headers
            )
        return dict(response.raise_for_status().json())
    except TimeoutError as error:
        raise AssistantError(f"{host} did not answer in time.") from error
    except httpx.HTTPStatusError as error:
        status = f"{error.response.status_code} {error.response.reason_phrase}"
        raise AssistantError(f"{host} answered {status}.") from error
    except httpx.HTTPError as error:
        raise AssistantError(f"{host} cannot be reached.") from error
    except (ValueError, TypeError) as error:
        raise AssistantError(f"{host} did not answer with a JSON object.") from error


def web(settings: Settings) -> Specialist:
    async def run(task: Task) -> Finding:
        if not (settings.online and settings.search):
            raise AssistantError("A web search needs --online and --search URL.")
        url = settings.search.rstrip("/").removesuffix("/search") + "/search"
        task.report(f"searching for {task.question}")
        found = await _get(url, settings.timeout, q=task.question)
        if not (results := found.get("results", [])[:RESULTS]):
            return Finding(notes=["The web search found nothing."])
        texts = [
            f"From {it['url']}:\n> {it['title']}: {it.get('content', '')}"
            for it in results
        ]
        sources = [Source(file=it["url"], page=None) for it in results]
        return Finding("\n\n".join(text[:1000] for text in texts), sources)

    description = "news, prices and other current matters, from a web search"
    return Specialist("web", description, run, examples=shipped("web"))


def facts(settings: Settings, embed: Embedder) -> Specialist:
    async def call(action: str, **query: str) -> dict[str, Any]:
        reply = await _get(settings.wikidata, settings.timeout, action=action, **query)
        # The API reports its errors with status 200.
        if error := reply.get("error"):
            raise AssistantError(f"Wikidata answered: {error['info']}")
        return reply

    async def labels(ids: Iterable[str]) -> dict[str, str]:
        found = {}
        for batch in batched(dict.fromkeys(ids), MAX_IDS):
            query = {"props": "labels", "languages": "en", "languagefallback": "1"}
            reply = await call("wbgetentities", ids="|".join(batch), **query)
            for key, entity in reply["entities"].items():
                found[key] = (
                    (entity.get("labels") or {}).get("en", {}).get("value", key)
                )
        return found

    async def run(task: Task) -> Finding:
        if not settings.online:
            raise AssistantError("Wikidata needs --online.")
        name = subject(task.question)
        task.report(f"looking up {name}")
        found = await call("wbsearchentities", search=name, language="en", limit="1")
        if not found["search"]:
            return Finding(notes=[f"Wikidata has nothing named {name}."])
        item = found["search"][0]
        reply = await call("wbgetentities", ids=item["id"], props="claims")
        claims = reply["entities"][item["id"]].get("claims") or {}
        values = {key: best for key in claims if (best := _best_values(claims[key]))}

        # An item has hundreds of properties, of which those nearest to the question are kept.
        names = await labels(values)
        asked, *vectors = embed(
            [task.question.replace(name, "it"), *(names[it] for it in values)]
        )
        nearness = dict(zip(values, (np.dot(it, asked) for it in vectors), strict=True))
        kept = sorted(values, key=lambda key: -nearness[key])[:RESULTS]
        names |= await labels(
            filter(None, (_item_in(it) for key in kept for it in values[key]))
        )

        url = f"https://www.wikidata.org/wiki/{item['id']}"
        lines = [
            f"From {url}:",
            f"> {item.get('label', name)}: {item.get('description', '')}",
        ]
        for key in kept:
            lines.append(
                f"> {names[key]}: {', '.join(_words(it, names) for it in values[key])}"
            )
        return Finding("\n".join(lines), [Source(file=url, page=None)])

    description = "settled facts about a named person, place or thing, from Wikidata"
    return Specialist("facts", description, run, examples=shipped("facts"))


def subject(question: str) -> str:
    """What a question is about, since Wikidata searches names and not sentences."""
    names: list[str] = _NAME.findall(question)
    return max(names, key=len) if names else _LAST_PHRASE.sub("", question).strip("?. ")


def _best_values(statements: list[dict[str, Any]]) -> list[Any]:
    """The values of the highest rank: for a population, the latest count."""
    for rank in ("preferred", "normal"):
        snaks = [it["mainsnak"] for it in statements if it["rank"] == rank]
        if snaks:
            known = [
                it
                for it in snaks
                if "datavalue" in it and it.get("datatype") in _READABLE
            ]
            return [it["datavalue"]["value"] for it in known[:MAX_VALUES]]
    return []


def _item_in(value: Any) -> str | None:
    """The id of the item that a value is, or that is its unit."""
    match value:
        case {"id": str(item)}:
            return item
        case {"unit": str(unit)} if unit != "1":
            return unit.rpartition("/")[2]
    return None


def _words(value: Any, names: dict[str, str]) -> str:
    item = names.get(_item_in(value) or "", "")
    match value:
        case {"amount": str(amount)}:
            return f"{amount.lstrip('+')} {item}".strip()
        case {"time": str(time), "precision": int(precision)}:
            # The precision is 11 for a day, 10 for a month and 9 for a year.
            day = time.lstrip("+").partition("T")[0]
            return day.rsplit("-", min(max(11 - precision, 0), 2))[0]
        case {"text": str(text)}:
            return text
    return item or str(value)
