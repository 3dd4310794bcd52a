"""The form, filled in with Chromium."""

import shutil
import socket
import subprocess
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import Locator, Page, expect, sync_playwright
from support import Server, eventually, mlshop, needs, printed, serving

pytestmark = needs("chromium")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def page() -> Iterator[Page]:
    chromium = shutil.which("chromium")
    flags = ["--host-resolver-rules=MAP models.test 127.0.0.1", "--no-proxy-server"]
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(
            executable_path=chromium, args=flags
        ).new_page()
        faults, addresses = [], []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda it: "Policy" in it.text and faults.append(it.text))
        page.on("request", lambda request: addresses.append(request.url))
        yield page
        assert faults == []
        assert all(it.startswith("http://127.0.0.1:") for it in addresses)


def submit(page: Page, typed: dict[str, str]) -> None:
    for column, value in typed.items():
        page.get_by_label(column, exact=True).fill(value)
    page.get_by_role("button", name="Predict").click()


def remark(page: Page, column: str) -> Locator:
    return page.locator(f'[data-column="{column}"] + .remark')


@pytest.mark.parametrize("name", ["sold", "price", "grade", "moved", "groups"])
def test_the_form_gives_a_prediction_and_its_reasons(
    page: Page, server: Server, folder: Path, tmp_path: Path, name: str
) -> None:
    typed = {"area": "91.5", "v1": "2", "built": "1987-05-04", "seen": ""}
    typed |= {"town": "Köln 3", "heating": "oil", "lift": "true"}
    page.goto(server.url)
    page.get_by_role("link", name=name).click()
    expect(page.locator("h1")).to_have_text(name)
    page.wait_for_load_state()
    submit(page, typed)

    row, model = tmp_path / "row.csv", folder / f"{name}.model"
    pd.DataFrame([typed]).to_csv(row, index=False)
    [value] = printed("predict", model, row)["predictions"]
    text = value if isinstance(value, str) else f"{value:,.6g}"
    expect(page.locator(".prediction")).to_have_text(text)
    [reason] = printed("explain", model, row, "--rows")["reasons"]
    column, part = max(reason["contributions"].items(), key=lambda it: abs(it[1]))
    first = page.locator("#reasons tr").first
    expect(first.locator("th")).to_contain_text(f"{column} = ")
    shown = first.locator(".value").inner_text().replace(",", "")
    assert float(shown) == pytest.approx(part, rel=0.005)
    page.screenshot(path=tmp_path / "page.png")


def test_each_wrong_entry_is_explained_beside_its_field(
    page: Page, server: Server
) -> None:
    page.goto(f"{server.url}/?model=price")
    submit(page, {"area": "50"})
    expect(page.locator("#reasons")).to_be_visible()
    page.get_by_label("v1").fill("2")
    expect(page.locator("#answer")).to_be_empty()
    submit(page, {"built": "last spring", "area": "forty"})
    expect(remark(page, "built")).to_contain_text(
        "“last spring” cannot be read as a date"
    )
    expect(remark(page, "area")).to_contain_text("“forty” cannot be read as a number")
    expect(remark(page, "v1")).to_be_empty()
    expect(page.locator(".prediction")).to_have_count(0)


def test_a_new_category_gets_the_warning_of_predict(
    page: Page, server: Server, folder: Path, tmp_path: Path
) -> None:
    row = (
        pd.read_csv(folder / "new.csv", dtype=str).dropna().head(1).assign(town="Bonn")
    )
    row.to_csv(tmp_path / "row.csv", index=False)
    [warning] = printed("predict", folder / "price.model", tmp_path / "row.csv")[
        "warnings"
    ]
    page.set_viewport_size({"width": 390, "height": 500})
    page.goto(f"{server.url}/?model=price")
    submit(page, row.iloc[0].to_dict())
    expect(remark(page, "town")).to_have_text(warning["message"])
    expect(page.locator(".prediction")).to_be_in_viewport()


def test_a_replaced_model_brings_its_own_form(
    page: Page, folder: Path, tmp_path: Path
) -> None:
    shutil.copy(folder / "price.model", tmp_path / "m.model")
    with serving(tmp_path, "--refresh", 0.05) as server:
        page.goto(server.url)
        shutil.copy(folder / "sold.model", tmp_path / "m.model")
        eventually(lambda: server.get("/models/m").json()["target"] == "sold")
        submit(page, {"area": "50"})
        expect(page.locator("#answer h2").first).to_have_text("sold")
        expect(page.locator("#reasons")).to_contain_text("area = 50")
        expect(page.locator("#reasons")).to_contain_text("in probability")
    submit(page, {})
    expect(page.locator("#answer")).to_have_text(
        "The server does not answer. Is it still running?"
    )


def test_a_wrong_name_gives_a_page(page: Page, server: Server) -> None:
    assert page.goto(f"{server.url}/?model=none").status == 404
    expect(page.locator("h1")).to_have_text("No such model")


@needs("nginx")
@needs("openssl")
@pytest.mark.parametrize("host", ["$proxy_host", "$host"])
def test_the_form_works_behind_a_tls_proxy(
    page: Page, folder: Path, tmp_path: Path, host: str
) -> None:
    key = "-newkey rsa:2048 -nodes -keyout key.pem -out cert.pem -subj /CN=models.test"
    subprocess.run(["openssl", "req", "-x509", *key.split()], cwd=tmp_path, check=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with serving(folder, "--public-host", "models.test") as server:
        kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        (tmp_path / "nginx.conf").write_text(f"""
            daemon off; master_process off; pid pid; events {{}}
            http {{
                access_log off; {" ".join(f"{kind}_temp_path .;" for kind in kinds)}
                server {{
                    listen 127.0.0.1:{port} ssl;
                    ssl_certificate cert.pem; ssl_certificate_key key.pem;
                    location / {{ proxy_pass {server.url}; proxy_set_header Host {host}; }}
                }}
            }}""")
        proxy = subprocess.Popen(
            ["nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
        )
        try:
            eventually((tmp_path / "pid").exists)
            outside = page.context.browser.new_page(ignore_https_errors=True)
            outside.goto(f"https://models.test:{port}/?model=sold")
            submit(outside, {"area": "50"})
            expect(outside.locator("#reasons")).to_be_visible()
            other = {"Origin": "https://other.test"}
            assert server.get("/models", headers=other).status_code == 403
        finally:
            proxy.terminate()
            proxy.wait()


def test_users_text_stays_text(page: Page, tmp_path: Path) -> None:
    markup = '"><img src=x onerror=alert(1)>#?'
    classes = [f"{markup}a", f"{markup}b"] * 10
    table = pd.DataFrame(
        {markup: classes, f"{markup}y": classes, "x": [1, 2, 4, 3] * 5}
    )
    table.to_csv(tmp_path / "t.csv", index=False)
    flags = ["--model", "tree", "--save", tmp_path / f"{markup}.model"]
    mlshop("train", tmp_path / "t.csv", "--target", f"{markup}y", *flags)
    with serving(tmp_path) as server:
        page.goto(server.url)
        submit(page, {markup: classes[1]})
        expect(page.locator("h1")).to_have_text(markup)
        expect(page.locator(".prediction")).to_have_text(classes[1])
        expect(page.locator("#reasons")).to_contain_text(f"{markup} = {classes[1]}")
        assert page.locator("img").count() == 0
