"""tritonclient gets the command's answers through the Open Inference Protocol."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import onnxruntime
import pytest
from support import TARGETS, Server, flats, mlshop, printed, tensor
from tritonclient.http import InferenceServerClient, InferInput, InferRequestedOutput
from tritonclient.utils import InferenceServerException, np_to_triton_dtype

ROWS = flats(30, seed=2, towns=8).drop(columns=TARGETS)


@pytest.fixture
def client(server: Server) -> Iterator[InferenceServerClient]:
    with InferenceServerClient(server.url.removeprefix("http://")) as client:
        yield client


def inputs(binary: bool) -> list[InferInput]:
    arrays = {name: tensor(ROWS[name]) for name in ROWS}
    return [
        InferInput(name, it.shape, np_to_triton_dtype(it.dtype)).set_data_from_numpy(
            it, binary
        )
        for name, it in arrays.items()
    ]


def test_health_and_metadata(
    client: InferenceServerClient, folder: Path, tmp_path: Path
) -> None:
    assert client.is_server_live() and client.is_server_ready()
    assert client.get_server_metadata()["extensions"] == ["binary_tensor_data"]
    assert client.is_model_ready("sold", "1") and not client.is_model_ready("other")
    datatypes = {"tensor(string)": "BYTES", "tensor(double)": "FP64"}
    for name in TARGETS:
        mlshop("export", folder / f"{name}.model", "--onnx", tmp_path / "m.onnx")
        graph = onnxruntime.InferenceSession(tmp_path / "m.onnx")
        for side, tensors in [
            ("inputs", graph.get_inputs()),
            ("outputs", graph.get_outputs()),
        ]:
            assert client.get_model_metadata(name)[side] == [
                {
                    "name": it.name,
                    "datatype": datatypes[it.type],
                    "shape": [-1, *it.shape[1:]],
                }
                for it in tensors
            ]


@pytest.mark.parametrize("binary", [True, False])
def test_answers_are_the_commands(
    client: InferenceServerClient, folder: Path, binary: bool
) -> None:
    expected = printed("predict", folder / "price.model", folder / "new.csv")
    found = client.infer("price", inputs(binary), request_id="7")
    assert found.as_numpy("prediction").tolist() == expected["predictions"]
    assert found.get_response()["id"] == "7"

    expected = printed("predict", folder / "sold.model", folder / "new.csv", "--proba")
    wanted = [
        InferRequestedOutput(it, binary) for it in ("probabilities", "prediction")
    ]
    found = client.infer("sold", inputs(binary), outputs=wanted)
    assert found.as_numpy("prediction").astype(str).tolist() == expected["predictions"]
    assert found.as_numpy("probabilities").tolist() == expected["probabilities"]


def test_faults_are_named(client: InferenceServerClient) -> None:
    area, *others = inputs(binary=True)
    for tensors, words in [
        (others, '"area"'),
        ([area, area, *others], "twice"),
        ([inputs(binary=True)[0].set_shape([31, 1]), *others], "31 rows"),
    ]:
        with pytest.raises(InferenceServerException, match=words):
            client.infer("price", tensors)
    with pytest.raises(InferenceServerException, match='no output "odds"'):
        client.infer("price", [area, *others], outputs=[InferRequestedOutput("odds")])


def test_extreme_tensors_are_answered_or_refused(server: Server) -> None:
    """schemathesis cannot guess the names of the inputs, and so never gets this far."""
    tensors = server.get("/v2/models/sold").json()["inputs"]
    gaps = [it | {"shape": [1, 1], "data": [None]} for it in tensors]
    odd = [[], [1, 2], [1e308], [-1e308], [1e12], [0.5], ["\0"], ["1e999"], [[[1]]]]
    statuses = set()
    for at, data, datatype in product(range(len(gaps)), odd, ["FP64", "BYTES"]):
        changed = gaps[at] | {"shape": [len(data)], "data": data, "datatype": datatype}
        body = {"inputs": [*gaps[:at], changed, *gaps[at + 1 :]]}
        for name in ["sold", "moved"]:
            statuses.add(server.post(f"/v2/models/{name}/infer", json=body).status_code)
    assert statuses == {200, 400, 422}
