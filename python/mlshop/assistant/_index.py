"""The passages of the folder's documents and of the manual, and the search among them."""

import bisect
import codecs
import hashlib
import json
import logging
import math
import os
import re
import sqlite3
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from langchain_text_splitters import RecursiveCharacterTextSplitter

from mlshop.assistant._embedding import Embedder, Vectors
from mlshop.assistant._settings import AssistantError, first_line, storable

SUFFIXES = (".pdf", ".md", ".markdown", ".txt")
HITS = 3
MAX_DOCUMENTS = 2000
MAX_TEXT_BYTES = 10 << 20
# A passage's score is its cosine similarity, plus this if it has all the question's words.
# The embedding of a long passage keeps little of one name or figure in it.
KEYWORD_WEIGHT = 0.35

_SPLITTER = RecursiveCharacterTextSplitter(
    chunk_size=1000, chunk_overlap=200, add_start_index=True
)
_HEADING = re.compile(r"^#{1,6} +(.+)", re.MULTILINE)
_STOP_WORDS = set(
    re.findall(
        r"\w+",
        """a about an and any are as at be by can could did do does for from get how i if in is it
        many me much my of on or our s say should that the there this to was we were what when
        where which who why will with would you""",
    )
)
_SCHEMA = """CREATE TABLE IF NOT EXISTS documents (
    folder, file, stamp, pieces, vectors, fault, PRIMARY KEY (folder, file))"""
_MANUAL = "mlshop://manual"

# Each page's number, if it has one, and its text.
type Pages = list[tuple[int | None, str]]
type Reader = Callable[[], Pages]


class Passage(NamedTuple):
    file: str
    page: int | None
    heading: str
    text: str
    is_manual: bool


class Hit(NamedTuple):
    passage: Passage
    score: float


class Index:
    """Kept in an SQLite file, where a document is embedded again only when it has changed."""

    def __init__(
        self, path: Path, root: Path, manual: Mapping[str, str], embed: Embedder
    ) -> None:
        self._path, self._root, self._manual, self._embed = path, root, manual, embed
        self._lock = threading.Lock()
        self._stamps: dict[tuple[str, str], str] | None = None
        self._passages: list[Passage] = []
        self._vectors: Vectors = np.empty(0, np.float32)
        self._keywords = sqlite3.connect(":memory:", check_same_thread=False)
        self._keywords.execute(
            "CREATE VIRTUAL TABLE words USING fts5(text, tokenize=porter)"
        )
        self.faults: list[str] = []
        """A sentence for each document that was left out."""

    @property
    def has_only_the_manual(self) -> bool:
        return all(passage.is_manual for passage in self._passages)

    def close(self) -> None:
        with self._lock:
            self._keywords.close()

    def search(
        self, question: str, report: Callable[[str], None], *, manual: bool = True
    ) -> list[Hit]:
        """The best passages of the files as they are now, the best first."""
        with self._lock:
            try:
                self._refresh(report)
            except (sqlite3.Error, OSError) as error:
                raise AssistantError(
                    f"The index {self._path} cannot be renewed: {error}."
                ) from error
            similarities = self._vectors @ self._embed([question])[0]
            scores = similarities + KEYWORD_WEIGHT * self._coverage(question)
            hits = (
                Hit(self._passages[at], float(scores[at]))
                for at in np.argsort(-scores, kind="stable")
                if manual or not self._passages[at].is_manual
            )
            return list(islice(hits, HITS))

    def _coverage(self, question: str) -> Vectors:
        """The share of the question's stems that each passage has, weighted by their rarity."""
        found, whole = np.zeros(len(self._passages), np.float32), 0.0
        for word in sorted(set(re.findall(r"\w+", question.lower())) - _STOP_WORDS):
            query = "SELECT rowid FROM words WHERE words MATCH ?"
            rows = [at for (at,) in self._keywords.execute(query, [f'"{word}"'])]
            rarity = math.log((len(found) + 2) / (len(rows) + 1))
            found[rows] += rarity
            whole += rarity
        return found / (whole or 1)

    def _refresh(self, report: Callable[[str], None]) -> None:
        documents = dict(self._documents())
        stamps = {key: stamp for key, (stamp, _) in documents.items()}
        if stamps == self._stamps:
            return
        self.faults = []
        # By their text, so that a copy of a document does not crowd out the others.
        found: dict[str, tuple[Passage, Vectors]] = {}
        with closing(sqlite3.connect(self._path, timeout=60, autocommit=True)) as store:
            store.execute(_SCHEMA)
            query = "SELECT folder, file FROM documents WHERE folder IN (?, ?)"
            known = set(store.execute(query, [self._root.as_uri(), _MANUAL]))
            query = "DELETE FROM documents WHERE (folder, file) = (?, ?)"
            store.executemany(query, known - documents.keys())
            for (folder, file), (stamp, read) in documents.items():
                key = [folder, file, f"{stamp} {self._embed.fingerprint}"]
                query = (
                    "SELECT * FROM documents WHERE (folder, file, stamp) = (?, ?, ?)"
                )
                if not (row := store.execute(query, key).fetchone()):
                    report(f"indexing {file}")
                    row = [*key, *self._analyse(file, read)]
                    store.execute("REPLACE INTO documents VALUES (?,?,?,?,?,?)", row)
                pieces, vectors, fault = json.loads(row[3]), row[4], row[5]
                if fault:
                    self.faults.append(f"{file} was left out: {fault}.")
                    continue
                rows = np.frombuffer(vectors, np.float32).reshape(len(pieces), -1)
                for (page, heading, text), vector in zip(pieces, rows, strict=True):
                    passage = Passage(file, page, heading, text, folder == _MANUAL)
                    found.setdefault(text, (passage, vector))
        self._passages = [passage for passage, _ in found.values()]
        self._vectors = np.array([vector for _, vector in found.values()])
        self._keywords.execute("DELETE FROM words")
        self._keywords.executemany(
            "INSERT INTO words (rowid, text) VALUES (?, ?)",
            enumerate(f"{it.heading}\n{it.text}" for it in self._passages),
        )
        self._stamps = stamps

    def _documents(self) -> Iterator[tuple[tuple[str, str], tuple[str, Reader]]]:
        """Each document's folder and name, a stamp that changes with it, and how to read it."""
        for file, text in self._manual.items():
            stamp = hashlib.sha256(text.encode()).hexdigest()
            yield (_MANUAL, file), (stamp, partial(list, [(None, text)]))
        paths = list(islice(_walk(self._root), MAX_DOCUMENTS + 1))
        if len(paths) > MAX_DOCUMENTS:
            raise AssistantError(
                f"{self._root} has over {MAX_DOCUMENTS} documents; give a smaller --root."
            )
        for path in paths:
            status = path.stat()
            stamp = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
            file = storable(path.relative_to(self._root).as_posix())
            yield (self._root.as_uri(), file), (stamp, partial(_read, path))

    def _analyse(self, file: str, read: Reader) -> tuple[str, bytes, str | None]:
        """A document's pieces and their vectors, or else why it has none."""
        try:
            pages = read()
        except AssistantError as fault:
            return "[]", b"", str(fault)
        pieces = [(page, *it) for page, text in pages for it in _split(text)]
        if not pieces:
            return "[]", b"", "it has no text"
        texts = [f"{heading or file}\n{text}" for _, heading, text in pieces]
        return json.dumps(pieces), self._embed(texts).tobytes(), None


def _walk(root: Path) -> Iterator[Path]:
    """Hidden entries, installed packages and links, which may lead outside, are passed over."""
    for folder, folders, files in os.walk(root):
        skipped = ("node_modules", "site-packages")
        folders[:] = sorted(it for it in folders if it[0] != "." and it not in skipped)
        for name in sorted(files):
            if name[0] != "." and name.lower().endswith(SUFFIXES):
                path = Path(folder, name)
                if path.is_file() and not path.is_symlink():
                    yield path


def _read(path: Path) -> Pages:
    if path.suffix.lower() == ".pdf":
        return _read_pdf(path)
    try:
        if path.stat().st_size > MAX_TEXT_BYTES:
            raise AssistantError(f"it is larger than {MAX_TEXT_BYTES >> 20} MiB")
        data = path.read_bytes()
    except OSError as error:
        raise AssistantError(f"it cannot be read ({error.strerror})") from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return [(None, data.decode("utf-16", "replace"))]
    if b"\0" in data:
        raise AssistantError("it is not text")
    try:
        return [(None, data.decode("utf-8-sig"))]
    except UnicodeDecodeError:
        return [(None, data.decode("windows-1252", "replace"))]


def _read_pdf(path: Path) -> Pages:
    from pypdf import PdfReader
    from pypdf.errors import FileNotDecryptedError

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        texts = [page.extract_text() for page in PdfReader(path).pages]
    except FileNotDecryptedError as error:
        raise AssistantError("it needs a password") from error
    # A damaged file can fail anywhere in the parser, with any type of error.
    except Exception as error:
        raise AssistantError(f"it is no readable PDF ({first_line(error)})") from error
    if not any(text.strip() for text in texts):
        raise AssistantError("it has no text; if it is a scan, run OCR on it first")
    return list(enumerate(texts, 1))


def _split(text: str) -> Iterator[tuple[str, str]]:
    """The pieces of a text, each after the title and the Markdown heading that it lies under."""
    text = storable(text).replace("\r\n", "\n")
    headings = list(_HEADING.finditer(text))
    for piece in _SPLITTER.create_documents([text]):
        start = piece.metadata["start_index"]
        above = headings[: bisect.bisect(headings, start, key=re.Match.start)]
        names = dict.fromkeys(it[1] for it in above[:1] + above[-1:])
        yield ": ".join(names), piece.page_content
