"""The examples of the manual run as they are written, but for the port."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from support import BINARY, DOCS, needs, serving

GUIDES = ["predicting.md", "forecasting.md", "groups.md", "preparing.md"]
INTERPRETERS = {
    "sh": ["bash", "-euo", "pipefail", "-c"],
    "python": [sys.executable, "-c"],
}


@pytest.mark.parametrize(
    "name", [*GUIDES, "onnx.md", pytest.param("serving.md", marks=needs("curl"))]
)
def test_examples(name: str, tmp_path: Path) -> None:
    """A `text` block shows what the block before it prints."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/mlshop").symlink_to(BINARY)
    env = os.environ | {"PATH": f"{tmp_path}/bin:{os.environ['PATH']}"}
    blocks = re.findall(
        r"```(sh|python|text)\n(.*?)```", (DOCS / name).read_text(), re.DOTALL
    )
    assert len(blocks) >= 2
    port, output = None, None
    with ExitStack() as stack:
        for language, code in blocks:
            if language == "text":
                assert output.split() == code.split()
                continue
            code, _, arguments = code.partition("mlshop serve ")
            call = [*INTERPRETERS[language], code.replace(":8080", f":{port}")]
            done = subprocess.run(
                call, cwd=tmp_path, env=env, capture_output=True, text=True, check=False
            )
            assert done.returncode == 0, code + done.stderr
            output = done.stdout
            if arguments:
                _, port = stack.enter_context(
                    serving(*arguments.split(), cwd=tmp_path)
                ).address
