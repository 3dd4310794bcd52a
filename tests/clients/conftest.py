from collections.abc import Iterator
from pathlib import Path

import pytest
from support import TARGETS, Server, flats, mlshop, serving

MODELS = {"price": "boosting", "sold": "forest", "grade": "svm", "moved": "linear"}


@pytest.fixture(scope="session")
def folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A model of each target, named after it; a clustering; and new rows in new.csv."""
    folder, known = tmp_path_factory.mktemp("models"), flats(400, seed=1, towns=6)
    table = folder / "flats.csv"
    known.to_csv(table, index=False)
    for target, model in MODELS.items():
        others = ",".join(name for name in TARGETS if name != target)
        flags = ["--target", target, "--drop", others, "--model", model]
        flags += ["--cost", "miss=3,false_alarm=1"] if target == "sold" else []
        mlshop("train", table, *flags, "--save", folder / f"{target}.model")
    flags = ["--drop", ",".join(TARGETS), "--save", folder / "groups.model"]
    mlshop("cluster", table, *flags)
    new = flats(30, seed=2, towns=8).drop(columns=TARGETS)
    new.to_csv(folder / "new.csv", index=False)
    (folder / "sales.csv").write_text("week,units\n1,5\n2,7\n3,6\n4,9\n")
    return folder


@pytest.fixture(scope="session")
def server(folder: Path) -> Iterator[Server]:
    with serving(folder, "--root", folder) as server:
        yield server
