"""The specialists for Wikidata and for a SearXNG search service."""

import asyncio
import os
import re
from collections.abc import Iterable
from importlib.metadata import version
from itertools import batched
from typing import Any

import httpx
import numpy as np

from mlshop.assistant._classifier import shipped
from mlshop.assistant._embedding import Embedder
from mlshop.assistant._settings import AssistantError, Settings
from mlshop.assistant._specialist import Finding, Source, Specialist, Task

RESULTS, MAX_VALUES, RETRIES = 5, 8, 2
# `wbgetentities` takes 50 ids at once, and an anonymous client gets 10 requests a minute.
MAX_IDS, MAX_PROPERTIES = 50, 150

_NAME = re.compile(
    r"(?<=\s)[A-Z][\w-]*(?: (?:(?:of|the|and|de|da|van|von) )*[A-Z][\w-]*)*"
)
_LAST_PHRASE = re.compile(r".*\b(?:of|is|was|are|were|in|the|an?) ", re.IGNORECASE)
_READABLE = ("wikibase-item", "string", "monolingualtext", "quantity", "time")
_DATES = {"P580": "from", "P582": "until", "P585": "as of"}


async def _get(url: str, timeout: float, **query: str) -> dict[str, Any]:
    """The JSON object at a URL."""
    # Wikimedia allows more requests to a client that says whom to contact.
    contact = os.environ.get("MLSHOP_CONTACT", "no contact given")
    headers = {"User-Agent": f"mlshop-assistant/{version('mlshop')} ({contact})"}
    host = httpx.URL(url).host or url
    try:
        async with httpx.AsyncClient(timeout=None, headers=headers) as client:
            for retries in range(RETRIES, -1, -1):
                request = client.get(url, params=query | {"format": "json"})
                response = await asyncio.wait_for(request, timeout)
                wait = response.headers.get("Retry-After", "")
                if not (retries and wait.isdigit() and int(wait) <= timeout):
                    break
                await asyncio.sleep(int(wait))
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
        results = found.get("results", [])[:RESULTS]
        failed = found.get("unresponsive_engines", [])
        notes = [f"The search engine {it[0]} failed: {it[1]}." for it in failed]
        form = "From {0[url]}:\n> {0[title]}: {1}"
        texts = [form.format(it, it.get("content", ""))[:1000] for it in results]
        sources = [Source(file=it["url"], page=None) for it in results]
        notes += [] if results else ["The web search found nothing."]
        return Finding("\n\n".join(texts), sources, notes=notes)

    description = "news, prices and other current matters, from a web search"
    return Specialist("web", description, run, examples=shipped("web"))


def facts(settings: Settings, embed: Embedder) -> Specialist:
    async def call(action: str, **query: str) -> dict[str, Any]:
        reply = await _get(settings.wikidata, settings.timeout, action=action, **query)
        # The API reports its errors with status 200.
        if error := reply.get("error"):
            raise AssistantError(f"Wikidata answered: {error['info']}")
        return reply

    names: dict[str, str] = {}

    async def learn_names(ids: Iterable[str]) -> None:
        for batch in batched(sorted(set(ids) - names.keys() - {""}), MAX_IDS):
            query = {"props": "labels", "languages": "en", "languagefallback": "1"}
            reply = await call("wbgetentities", ids="|".join(batch), **query)
            for key, entity in reply["entities"].items():
                label = (entity.get("labels") or {}).get("en", {})
                names[key] = label.get("value", key)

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
        values = {key: best for key in claims if (best := _best(claims[key]))}

        # An item has hundreds of properties, of which the earliest are the most general.
        keys = sorted(values, key=lambda key: int(key[1:]))[:MAX_PROPERTIES]
        await learn_names(keys)
        vectors = embed(
            [task.question.replace(name, "it"), *map(names.__getitem__, keys)]
        )
        kept = [keys[at] for at in np.argsort(-vectors[1:] @ vectors[0])[:RESULTS]]
        await learn_names(_item(it["mainsnak"]) for key in kept for it in values[key])

        url = f"https://www.wikidata.org/wiki/{item['id']}"
        lines = [
            f"From {url}:",
            f"{item.get('label', name)}: {item.get('description', '')}",
        ]
        for key in kept:
            lines.append(
                f"{names[key]}: {', '.join(_dated(it, names) for it in values[key])}"
            )
        return Finding("\n> ".join(lines), [Source(file=url, page=None)])

    description = "settled facts about a named person, place or thing, from Wikidata"
    return Specialist("facts", description, run, examples=shipped("facts"))


def subject(question: str) -> str:
    """What a question is about, since Wikidata searches names and not sentences."""
    names: list[str] = _NAME.findall(question)
    return max(names, key=len) if names else _LAST_PHRASE.sub("", question).strip("?. ")


def _best(statements: list[Any]) -> list[Any]:
    """Those of the highest rank, such as a population's latest count, with ended ones last."""
    rank = (
        "preferred" if any(it["rank"] == "preferred" for it in statements) else "normal"
    )
    best = [
        it for it in statements if it["rank"] == rank and _is_readable(it["mainsnak"])
    ]
    return sorted(best, key=lambda it: "P582" in it.get("qualifiers", {}))[:MAX_VALUES]


def _is_readable(snak: Any) -> bool:
    return "datavalue" in snak and snak.get("datatype") in _READABLE


def _item(snak: Any) -> str:
    """The id of the item that a value is, or that is its unit."""
    match snak["datavalue"]["value"]:
        case {"id": str(item)} | {"unit": str(item)} if item != "1":
            return item.rpartition("/")[2]
    return ""


def _dated(statement: Any, names: dict[str, str]) -> str:
    text = _words(statement["mainsnak"], names)
    for key, word in _DATES.items():
        for snak in statement.get("qualifiers", {}).get(key, [])[:1]:
            text += (
                f" ({word} {_words(snak, names) if 'datavalue' in snak else 'unknown'})"
            )
    return text


def _words(snak: Any, names: dict[str, str]) -> str:
    value, item = snak["datavalue"]["value"], names.get(_item(snak), "")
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
