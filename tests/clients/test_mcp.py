"""The MCP tools, through Python's client and the conformance suite."""

import json
import os
import shutil
import subprocess
from collections.abc import AsyncIterator, Iterator
from pathlib import Path

import anyio
import pytest
from mcp import Client, MCPError, StdioServerParameters
from support import BINARY, DOCS, Server, flats, needs, printed, serving

pytestmark = pytest.mark.anyio

TREE = {"file": "flats.csv", "target": "sold", "model": "tree"}
# A call of each tool, and the same on the command line.
CALLS = [
    ("describe", {"file": "flats.csv"}, "describe flats.csv"),
    (
        "query",
        {
            "file": "flats.csv",
            "where": [{"column": "area", "op": ">", "value": 50}],
            "group_by": ["town"],
            "aggregate": [{"function": "mean", "column": "price"}],
            "sort": [{"column": "mean_price", "descending": True}],
        },
        "query flats.csv --where area>50 --group-by town --aggregate mean:price --sort mean_price:desc",
    ),
    (
        "train",
        TREE | {"seed": 3},
        "train flats.csv --target sold --model tree --seed 3",
    ),
    (
        "compare",
        TREE | {"model": ["tree", "knn"]},
        "compare flats.csv --target sold --model tree,knn",
    ),
    (
        "tune",
        TREE | {"grid": {"max_depth": [1, 3]}},
        "tune flats.csv --target sold --model tree --grid max_depth=1,3",
    ),
    (
        "predict",
        {"model": "sold.model", "file": "new.csv"},
        "predict sold.model new.csv",
    ),
    (
        "evaluate",
        {"model": "sold.model", "file": "flats.csv"},
        "evaluate sold.model flats.csv",
    ),
    (
        "explain",
        {"model": "sold.model", "file": "new.csv"},
        "explain sold.model new.csv",
    ),
    ("cluster", {"file": "new.csv"}, "cluster new.csv"),
    ("outliers", {"file": "new.csv"}, "outliers new.csv"),
    ("drift", {"model": "sold.model", "file": "new.csv"}, "drift sold.model new.csv"),
    (
        "forecast",
        {"file": "sales.csv", "time": "week", "target": "units", "season": 4},
        "forecast sales.csv --time week --target units --season 4",
    ),
    ("run_activity", {"ids": ["3.01"]}, "run 3.01"),
]
# The other scenarios need sessions, capabilities that are not offered, or the suite's own sample tools.
SCENARIOS = [
    "server-initialize",
    "ping",
    "tools-list",
    "resources-list",
    "dns-rebinding-protection",
]


@pytest.fixture
def anyio_backend() -> str:
    return "asyncio"


@pytest.fixture
def root(folder: Path, tmp_path: Path) -> Path:
    return shutil.copytree(folder, tmp_path / "root")


def command(root: Path, *flags: str) -> StdioServerParameters:
    return StdioServerParameters(
        command=BINARY, args=["mcp", "--root", str(root), *flags]
    )


@pytest.fixture
async def client(root: Path) -> AsyncIterator[Client]:
    async with Client(command(root)) as client:
        yield client


async def answer(client: Client, tool: str, arguments: dict) -> dict:
    result = await client.call_tool(tool, arguments)
    assert not result.is_error, result.content
    assert json.loads(result.content[0].text) == result.structured_content
    return result.structured_content


async def refusal(client: Client, tool: str, arguments: dict) -> str:
    result = await client.call_tool(tool, arguments)
    assert result.is_error, (tool, arguments)
    return result.content[0].text


def subschemas(schema: dict) -> Iterator[dict]:
    yield schema
    parts = [*schema.get("properties", {}).values(), *schema.get("anyOf", [])]
    for part in parts + ([schema["items"]] if "items" in schema else []):
        yield from subschemas(part)


async def test_the_schemas_keep_to_what_openai_and_gemini_document(
    client: Client,
) -> None:
    known = "type description enum default items properties required anyOf minimum maximum additionalProperties"
    tools = {it.name: it for it in (await client.list_tools()).tools}
    for schema in (
        part for it in tools.values() for part in subschemas(it.input_schema)
    ):
        assert schema.keys() <= set(known.split()), schema
        assert isinstance(schema.get("type"), str) != ("anyOf" in schema), schema
        assert (schema.get("type") == "array") == ("items" in schema), schema
    assert set(tools["cluster"].meta["mlshop/writes"]) == {"save", "output", "out"}


def contents(folder: Path) -> dict[Path, bytes]:
    return {it: it.is_file() and it.read_bytes() for it in folder.rglob("*")}


@pytest.mark.parametrize("mode", ["auto", "legacy"])
@pytest.mark.parametrize("transport", ["stdio", "http"])
async def test_results_are_the_commands(
    server: Server,
    folder: Path,
    monkeypatch: pytest.MonkeyPatch,
    transport: str,
    mode: str,
) -> None:
    monkeypatch.chdir(folder)
    place = command(folder) if transport == "stdio" else f"{server.url}/mcp"
    async with Client(place, mode=mode) as client:
        tools = [tool.name for tool in (await client.list_tools()).tools]
        assert set(tools) == {tool for tool, _, _ in CALLS} | {"list_models"}
        for tool, arguments, line in CALLS:
            assert await answer(client, tool, arguments) == printed(*line.split())
        models = (await answer(client, "list_models", {}))["models"]
        assert {it["file"]: it["target"] for it in models}["sold.model"] == "sold"


async def test_errors_say_how_to_mend_the_call(client: Client) -> None:
    assert "test_size" in await refusal(client, "train", TREE | {"testsize": 0.3})
    assert "`seed`" in await refusal(client, "train", TREE | {"seed": "many"})
    assert '"sold"' in await refusal(client, "train", TREE | {"target": "solt"})
    assert "target" in await refusal(client, "train", {"file": "flats.csv"})
    assert "read none.csv" in await refusal(client, "describe", {"file": "none.csv"})
    with pytest.raises(MCPError, match="the tools are describe"):
        await client.call_tool("shell", {})


async def test_no_tool_reaches_outside_the_root(client: Client, root: Path) -> None:
    outside = shutil.copytree(root, root.with_name("root-beside"))
    shutil.copytree(outside, root / ".hidden")
    (root / "link").symlink_to(outside)
    for name in ["flats.csv", "sold.model", "absent"]:
        (root / f"to-{name}").symlink_to(outside / name)
    before = contents(root.parent)
    ways = ["../root-beside/", f"{outside}/", "link/", "to-", ".hidden/"]
    names = {"file": "flats.csv", "model": "sold.model"}
    schemas = {it.name: it.input_schema for it in (await client.list_tools()).tools}
    for tool, arguments, _ in CALLS:
        reads = [key for key in names if "." in str(arguments.get(key))]
        writes = {"save", "output", "out"} & set(schemas[tool]["properties"])
        assert reads or writes
        for key, way in [(key, way) for key in [*reads, *writes] for way in ways]:
            call = arguments | {key: way + names.get(key, "absent"), "overwrite": True}
            call |= {"rows": True} if tool == "explain" else {}
            words = "is hidden" if way == ".hidden/" else "does not lead into the root"
            assert words in await refusal(client, tool, call)
    for uri in ["tables/link/flats.csv", "models/..%2Froot-beside/sold.model"]:
        with pytest.raises(MCPError, match="does not lead into the root"):
            await client.read_resource(f"mlshop://{uri}")
    assert len((await answer(client, "list_models", {}))["models"]) == 5
    assert contents(root.parent) == before


async def test_a_link_in_an_output_folder_is_not_followed(
    client: Client, root: Path
) -> None:
    (root / "out").mkdir()
    (root / "out/report.html").symlink_to(root.parent / "report.html")
    call = TREE | {"out": "out", "overwrite": True}
    assert "does not lead into the root" in await refusal(client, "train", call)
    assert list(root.parent.iterdir()) == [root]


async def test_a_pipe_is_not_waited_for(client: Client, root: Path) -> None:
    os.mkfifo(root / "pipe.csv")
    assert "ordinary file" in await refusal(client, "describe", {"file": "pipe.csv"})
    assert "cannot read" in await refusal(client, "describe", {"file": "-"})


async def test_a_file_is_replaced_only_on_request(client: Client, root: Path) -> None:
    before, call = contents(root), TREE | {"save": "sold.model"}
    assert "`overwrite`" in await refusal(client, "train", call)
    own_input = TREE | {"save": "flats.csv", "overwrite": True}
    assert "an input" in await refusal(client, "train", own_input)
    assert contents(root) == before
    await answer(client, "train", call | {"overwrite": True})
    assert printed("inspect", root / "sold.model")["model"] == "tree"


async def test_long_lists_go_to_a_file(client: Client, root: Path) -> None:
    flats(5000, seed=3, towns=6).to_csv(root / "long.csv", index=False)
    call, before = {"model": "price.model", "file": "long.csv"}, contents(root)
    async with Client(command(root, "--no-result-files")) as other:
        short = await answer(other, "predict", call)
    assert short["abridged"] == {"lengths": {"/predictions": 5000}}
    assert contents(root) == before

    short = await answer(client, "predict", call)
    whole = printed("predict", root / "price.model", root / "long.csv")
    assert short["predictions"] == whole["predictions"][:100]
    assert json.loads((root / short["abridged"]["file"]).read_text()) == whole


async def test_resources(client: Client, root: Path) -> None:
    shutil.copy(root / "new.csv", root / "50% ü.csv")
    texts = {}
    for resource in (await client.list_resources()).resources:
        texts[resource.name] = (
            (await client.read_resource(resource.uri)).contents[0].text
        )
    pages = {it.name for it in DOCS.glob("*.md")}
    assert pages - set(texts) == set(), "add them to src/lib.rs"
    assert texts["serving.md"].startswith("# Serving")
    assert json.loads(texts["50% ü.csv"]) == printed("describe", root / "new.csv")
    assert json.loads(texts["sold.model"]) == printed("inspect", root / "sold.model")


@pytest.mark.parametrize(
    ("transport", "mode"), [("stdio", "auto"), ("stdio", "legacy"), ("http", "auto")]
)
async def test_progress_and_cancelling(root: Path, transport: str, mode: str) -> None:
    """More calls than may run at once are begun, so each must really have ended."""
    grid = {"model": "forest", "grid": {"n_estimators": list(range(200, 400))}}
    with serving(root, "--root", root) as server:
        place = command(root) if transport == "stdio" else f"{server.url}/mcp"
        async with Client(place, mode=mode) as client:
            for _ in range(18):
                steps = []

                async def follow(
                    step: float, _: object, message: str, steps: list = steps
                ) -> None:
                    steps.append(step)
                    if " of " in message:
                        scope.cancel()

                with anyio.fail_after(60), anyio.CancelScope() as scope:
                    await client.call_tool(
                        "tune", TREE | grid, progress_callback=follow
                    )
                assert scope.cancelled_caught
                assert len(steps) > 1 and steps == sorted(set(steps))
            assert (await answer(client, "describe", {"file": "new.csv"}))["rows"] == 30


@needs("conformance")
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_conformance(server: Server, tmp_path: Path, scenario: str) -> None:
    call = [
        "conformance",
        "server",
        "--url",
        f"{server.url}/mcp",
        "--scenario",
        scenario,
    ]
    done = subprocess.run(
        call, cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Passed: 0/" not in done.stdout, done.stdout
