"""`mlshop serve` gives what the commands give, and refuses bad requests with their cause."""

import json
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event
from urllib.parse import quote, unquote

import pandas as pd
import pytest
from prometheus_client.parser import text_string_to_metric_families
from support import Server, eventually, mlshop, printed, serving

FLAT = {
    "area": 61.5,
    "v1": 2,
    "town": "Köln 3",
    "heating": "gas",
    "lift": True,
    "built": "1987-05-04",
    "seen": "2024-02-01 10:30:00",
}
SPARSE_CSV = b",".join(b"c%d" % it for it in range(4000)) + b"\n1,2" * 4000
SPARSE_LINES = b"# JSON Lines" + b"".join(b'\n{"%d": 1}' % it for it in range(4000))


def metric(server: Server, name: str, **labels: str) -> float:
    families = text_string_to_metric_families(server.get("/metrics").text)
    samples = [it for family in families for it in family.samples if it.name == name]
    return sum(it.value for it in samples if labels.items() <= it.labels.items())


@pytest.mark.parametrize(
    ("name", "query", "flags"),
    [
        ("price", "", ""),
        ("price", "interval=0.9&keep=town", "--interval 0.9 --keep town"),
        ("sold", "proba=true", "--proba"),
        ("sold", "threshold=0.2&positive=yes", "--threshold 0.2 --positive yes"),
        ("grade", "", ""),
        ("moved", "interval=0.8", "--interval 0.8"),
        ("groups", "", ""),
    ],
)
def test_predictions_are_the_commands(
    server: Server, folder: Path, name: str, query: str, flags: str
) -> None:
    new, route = folder / "new.csv", f"/models/{name}/predict?{query}"
    expected = printed("predict", folder / f"{name}.model", new, *flags.split())
    assert server.post(route, data=new.read_bytes()).json() == expected
    records = json.loads(pd.read_csv(new).to_json(orient="records"))
    assert server.post(route, json=records).json() == expected
    with_nan = json.dumps(pd.read_csv(new).to_dict("records"))
    assert "NaN" in with_nan and server.post(route, data=with_nan).json() == expected
    # One row at a time takes another way through the server, from the second on.
    for record, prediction in zip(records, expected["predictions"], strict=True):
        assert server.post(route, json=record).json()["predictions"] == [prediction]


def test_reasons_are_the_commands(server: Server, folder: Path) -> None:
    new = folder / "new.csv"
    expected = printed("explain", folder / "sold.model", new, "--rows", "--limit", 3)
    found = server.post("/models/sold/explain?limit=3", data=new.read_bytes())
    assert found.json() == expected


def test_models_are_listed_and_described(server: Server, folder: Path) -> None:
    def names(query: str) -> list[str]:
        return [it["name"] for it in server.get(f"/models?{query}").json()["models"]]

    assert names("") == ["grade", "groups", "moved", "price", "sold"]
    assert names("task=regression") == ["moved", "price"]
    assert server.get("/models?task=magic").status_code == 400
    facts, file = server.get("/models/sold").json(), folder / "sold.model"
    assert printed("inspect", file).items() <= facts.items()
    assert facts["bytes"] == file.stat().st_size
    assert abs(pd.Timestamp(facts["modified"]).timestamp() - file.stat().st_mtime) < 1


def test_warnings_come_in_headers(server: Server) -> None:
    record = FLAT | {"town": "Łódź\r\nSet-Cookie: a=b"}
    response = server.post("/models/sold/predict", json=[record])
    assert "Łódź" in unquote(response.headers["Mlshop-Warning"])
    assert "Set-Cookie" not in response.headers


@pytest.mark.parametrize(
    ("route", "body", "status", "words"),
    [
        (
            "price/predict",
            [FLAT, FLAT | {"area": "big"}],
            422,
            ["row 1", '"area"', '"big"'],
        ),
        ("price/predict", [{"area": 50}], 422, ['"town"']),
        ("price/predict", [], 422, []),
        ("price/predict", [1], 422, ["object"]),
        ("price/predict", b"", 422, ["empty"]),
        ("price/predict", b'[{"area": ', 400, ["not JSON"]),
        ("price/predict", b"[" * 10_000, 400, ["recursion limit"]),
        ("price/predict", b"\x1f\x8b\x08\x00", 415, ["UTF-8"]),
        ("price/predict", [{}] * 100_001, 413, ["100,000 rows"]),
        ("price/predict", b"area\n" + b"1\n" * 100_001, 413, ["100,000 rows"]),
        ("price/predict", [{str(it): 1} for it in range(4000)], 413, ["cells"]),
        ("price/predict", SPARSE_CSV, 413, ["cells"]),
        ("price/predict", SPARSE_LINES, 413, ["cells"]),
        ("price/explain", [FLAT] * 101, 413, ["100 rows"]),
        ("price/predict?proba=true", [FLAT], 400, ["no probabilities"]),
        ("price/predict?proba=perhaps", [FLAT], 400, ["`proba`"]),
        ("price/predict?output=out.csv", [FLAT], 400, ['no option "output"']),
        ("price/predict?file=new.csv", [FLAT], 400, ['no option "file"']),
        ("price/explain?out=report", [FLAT], 400, ['no option "out"']),
        ("nothing/predict", [FLAT], 404, ["no model"]),
        ("price.model/predict", [FLAT], 404, ["no model"]),
        ("price", [FLAT], 405, ["method"]),
    ],
    ids=lambda it: str(it)[:30],
)
def test_bad_requests_are_refused_with_their_cause(
    server: Server, route: str, body: object, status: int, words: list[str]
) -> None:
    kind = "data" if isinstance(body, bytes) else "json"
    response = server.post(f"/models/{route}", **{kind: body})
    assert response.status_code == status, response.text
    assert [it for it in words if it not in response.json()["error"]] == []


def test_metrics_count_requests_and_keep_names_as_text(
    folder: Path, tmp_path: Path
) -> None:
    name = 'a"} 1 \\ <b>é'
    shutil.copy(folder / "sold.model", tmp_path / f"{name}.model")
    with serving(tmp_path) as server:
        for body in [[FLAT], [FLAT], []]:
            server.post(f"/models/{quote(name)}/predict", json=body)
        server.get("/models/made-up")
        assert metric(server, "mlshop_requests_total", model=name, status="200") == 2
        assert metric(server, "mlshop_requests_total", model=name, status="422") == 1
        assert metric(server, "mlshop_request_seconds_count", model=name) == 3
        assert "made-up" not in server.get("/metrics").text


def test_files_take_over_without_a_failed_request(folder: Path, tmp_path: Path) -> None:
    file, done = tmp_path / "m.model", Event()
    shutil.copy(folder / "sold.model", file)

    def put(content: bytes) -> None:
        (tmp_path / "next").write_bytes(content)
        os.replace(tmp_path / "next", file)

    def ask() -> set[int]:
        statuses = set()
        for _ in range(100_000):
            statuses.add(server.post("/models/m/predict", json=[FLAT]).status_code)
            if done.is_set():
                break
        return statuses

    def facts() -> dict:
        return server.get("/models/m").json()

    with serving(tmp_path, "--refresh", 0.02) as server, ThreadPoolExecutor() as pool:
        clients = [pool.submit(ask) for _ in range(2)]
        try:
            for target in ["price", "sold"] * 5:
                put((folder / f"{target}.model").read_bytes())
                eventually(lambda target=target: facts()["target"] == target)
            put(file.read_bytes()[:-100])
            eventually(lambda: facts()["fault"])
        finally:
            done.set()
        assert [client.result() for client in clients] == [{200}, {200}]
        assert facts()["target"] == "sold"
        assert metric(server, "mlshop_model_stale", model="m") == 1
        eventually(lambda: "still served" in server.log.read_text())

        put((folder / "price.model").read_bytes())
        eventually(lambda: facts()["fault"] is None)
        file.unlink()
        eventually(lambda: server.get("/models/m").status_code == 404)


def test_a_start_that_cannot_work_fails(
    server: Server, folder: Path, tmp_path: Path
) -> None:
    def refusal(*arguments: object) -> str:
        done = mlshop("serve", *arguments, "--port", server.address[1], check=False)
        assert done.returncode != 0
        return done.stderr

    shutil.copy(folder / "sold.model", tmp_path)
    assert "cannot listen" in refusal(folder)
    assert "none.model" in refusal(tmp_path / "none.model")
    assert "new.csv" in refusal(folder / "new.csv")
    assert 'both named "sold"' in refusal(folder, tmp_path)


def test_schemathesis_finds_no_fault(server: Server, tmp_path: Path) -> None:
    checks = "not_a_server_error,status_code_conformance,content_type_conformance"
    call = ["schemathesis", "run", f"{server.url}/openapi.json", "--seed", "1"]
    call += [
        "--checks",
        f"{checks},response_schema_conformance",
        "--max-examples",
        "25",
    ]
    done = subprocess.run(
        call, cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Tested: 11" in done.stdout
