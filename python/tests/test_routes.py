"""One table gives one result, whatever it is saved as."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mlshop

pytestmark = pytest.mark.filterwarnings("ignore::mlshop.MlshopWarning")

# Text cannot say that 007 is a code.
CODES = {"code": "text"}
ZONES = ["Europe/Berlin", "America/St_Johns", "Asia/Tokyo", "UTC"]


def random_table(seed):
    random, rows = np.random.RandomState(seed), 150

    def times():
        seconds = pd.to_timedelta(random.randint(10**8, size=rows), "s")
        return pd.Series(pd.Timestamp("2021-01-01") + seconds)

    table = pd.DataFrame(
        {
            "amount": (random.normal(size=rows) * 10.0 ** random.randint(-3, 7)).round(
                3
            ),
            "count": random.randint(-5, 2000, rows).astype(float),
            "code": random.choice(["007", "07", "7", "0123"], rows),
            "account": random.choice([str(2**60 + n) for n in range(4)], rows),
            "day": times().dt.normalize(),
            "local": times(),
            "zoned": times().dt.tz_localize("UTC").dt.tz_convert(ZONES[seed % 4]),
            "wait": pd.to_timedelta(random.randint(400_000, size=rows), "s"),
            "share": [f"{it}%" for it in random.randint(100, size=rows)],
        }
    )
    parts = [table["zoned"].dt.hour, table["wait"].dt.days, table["code"].str.len()]
    target = sum(parts) + table["count"] / 200 + random.normal(size=rows)
    return table.mask(random.rand(*table.shape) < 0.05).assign(y=target.round(3))


def saved(table, folder):
    """The table as pandas saves it, and as mlshop then does."""
    files = [folder / f"t.{it}" for it in ("csv", "parquet", "jsonl", "xlsx")]
    table.to_csv(files[0], index=False)
    table.to_parquet(files[1])
    # pandas would write these times in UTC to JSON, and refuses them in a workbook.
    zoned = table["zoned"].map(pd.Timestamp.isoformat, na_action="ignore")
    plain = table.assign(zoned=zoned)
    plain.to_json(files[2], orient="records", lines=True, date_format="iso")
    with pd.ExcelWriter(files[3], engine="openpyxl") as writer:
        plain.to_excel(writer, index=False)
        for cell in writer.book.active["H"][1:]:
            cell.number_format = "[h]:mm:ss"
        for cell in writer.book.active["I"][1:]:
            if cell.value:
                cell.value, cell.number_format = int(cell.value[:-1]) / 100, "0%"
    for ending in ("csv.gz", "tsv", "json", "jsonl", "parquet", "xlsx"):
        files.append(folder / f"ours.{ending}")
        mlshop.query(files[1], output=files[-1])
    return files


@pytest.mark.parametrize("seed", range(8))
def test_every_route_gives_the_same_table_and_predictions(seed, tmp_path):
    table = random_table(seed)

    def fit(source):
        settings = {"min_samples_leaf": 3, "max_iter": 20}
        return mlshop.train(
            source, "y", model="boosting", set=settings, type=CODES
        ).model

    def summary(source):
        keys = ["name", "type", "missing", "distinct", "min", "max"]
        return [
            [it[key] for key in keys]
            for it in mlshop.describe(source, type=CODES)["columns"]
        ]

    model = fit(table)
    expected = model.predict(table)
    for file in saved(table, tmp_path):
        assert summary(file) == summary(table), file.name
        assert_allclose(model.predict(file), expected, err_msg=file.name)
        refitted, rows = fit(file), table
        if file.stem.startswith("ours"):
            # `query` writes 7% as 7, and a model of that cannot know if 7% is 7 or 0.07.
            with pytest.raises(mlshop.MlshopError, match="is a share"):
                refitted.predict(table)
            rows = table.assign(share=table["share"].str[:-1].astype(float))
        assert_allclose(refitted.predict(rows), expected, err_msg=file.name)
