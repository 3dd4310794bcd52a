"""The form, filled in with Chromium."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import Page, expect, sync_playwright
from support import Server, mlshop, needs, printed, serving

pytestmark = needs("chromium")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def page() -> Iterator[Page]:
    chromium = shutil.which("chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        faults, addresses = [], []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda it: "Policy" in it.text and faults.append(it.text))
        page.on("request", lambda request: addresses.append(request.url))
        yield page
        assert faults == []
        assert all(it.startswith("http://127.0.0.1:") for it in addresses)


@pytest.mark.parametrize("name", ["sold", "price", "grade", "moved", "groups"])
def test_the_form_gives_a_prediction_and_its_reasons(
    page: Page, server: Server, folder: Path, tmp_path: Path, name: str
) -> None:
    typed = {"area": "91.5", "v1": "2", "built": "1987-05-04", "seen": ""}
    chosen = {"town": "Köln 3", "heating": "oil", "lift": "true"}
    page.goto(server.url)
    page.get_by_role("link", name=name).click()
    expect(page.locator("h1")).to_have_text(name)
    page.wait_for_load_state()
    for column, value in typed.items():
        page.get_by_label(column).fill(value)
    for column, value in chosen.items():
        page.get_by_label(column).select_option(value)
    page.get_by_role("button", name="Predict").click()

    row, model = tmp_path / "row.csv", folder / f"{name}.model"
    pd.DataFrame([typed | chosen]).to_csv(row, index=False)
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


def test_a_bad_value_is_named(page: Page, server: Server) -> None:
    page.goto(f"{server.url}/?model=price")
    page.get_by_label("built").fill("last spring")
    page.get_by_role("button", name="Predict").click()
    expect(page.locator(".warning")).to_contain_text('"last spring"')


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
        page.locator("select").select_option(classes[1])
        page.get_by_role("button", name="Predict").click()
        expect(page.locator("h1")).to_have_text(markup)
        expect(page.locator(".prediction")).to_have_text(classes[1])
        expect(page.locator("#reasons")).to_contain_text(f"{markup} = {classes[1]}")
        assert page.locator("img").count() == 0
