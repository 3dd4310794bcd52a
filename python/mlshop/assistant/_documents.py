"""The specialist for the folder's documents and the manual."""

import asyncio
import re
import textwrap

from mlshop.assistant._classifier import shipped
from mlshop.assistant._index import Index
from mlshop.assistant._specialist import Finding, Source, Specialist, Task, citation

# A passage is quoted if it has this score, and this share of the best one.
RELEVANT, SHARE_OF_BEST = 0.3, 0.6
# Below this score, the question may well be about a document that is not there.
DOUBTFUL = 0.45
MAX_FAULTS = 5

_FOLLOW_UP = re.compile(r"(and|but|also|what about|how about)\b", re.IGNORECASE)


def documents(index: Index) -> Specialist:
    async def run(task: Task) -> Finding:
        question = task.question
        if task.history and _FOLLOW_UP.match(question):
            question = f"{task.history[-2].text} {question}"
        hits = await asyncio.to_thread(index.search, question, task.report)
        finding, quotes = Finding(notes=index.faults[:MAX_FAULTS]), []
        if (more := len(index.faults) - MAX_FAULTS) > 0:
            finding.notes.append(f"So were {more} more.")
        for passage, score in hits:
            if score >= max(RELEVANT, SHARE_OF_BEST * hits[0].score):
                source = Source(file=passage.file, page=passage.page)
                quote = textwrap.indent(passage.text, "> ", lambda _: True)
                quotes.append(f"From {citation(source)}:\n{quote}")
                finding.sources.append(source)
        if not quotes:
            finding.notes.append("No passage of the documents or the manual fits.")
        if index.has_only_the_manual and hits[0].score < DOUBTFUL:
            finding.notes.append(
                "The folder has no readable documents; --root names another."
            )
        finding.text = "\n\n".join(quotes)
        return finding

    return Specialist(
        "documents",
        "what the user's PDF and text files say, and how to use the mlshop program",
        run,
        gives=["passages"],
        examples=shipped("documents"),
    )
