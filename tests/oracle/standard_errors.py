"""The standard errors and intervals of coefficients, by statsmodels."""

import numpy as np
import pandas as pd
from common import Case
from statsmodels.formula import api
from statsmodels.genmod import families


def fixture() -> list[Case]:
    random = np.random.RandomState(0)
    table = pd.DataFrame({"a": random.normal(50, 9, 60), "b": random.rand(60)}).round(3)
    signal = (table["a"] - 50) / 12 + table["b"]
    gamma = families.Gamma(families.links.Log())
    models = [
        ("linear", (signal + random.normal(size=60)).round(3), api.ols, {}),
        (
            "logistic --set C=inf --set tol=1e-10",
            (signal > random.logistic(size=60)) * 1,
            api.logit,
            {},
        ),
        (
            "glm --task regression --set power=1,alpha=0,tol=1e-10",
            random.poisson(np.exp(signal)),
            api.poisson,
            {},
        ),
        (
            "glm --set power=2,alpha=0,tol=1e-10",
            random.gamma(5, np.exp(signal)).round(3),
            api.glm,
            {"family": gamma},
        ),
    ]
    cases: list[Case] = []
    for flags, target, model, options in models:
        rows = table.assign(y=target)
        fit = model("y ~ a + b", rows, **options).fit()
        cases.append(
            {
                "flags": flags,
                "table": rows.to_csv(index=False),
                "errors": fit.bse.to_dict(),
                "intervals": fit.conf_int().T.to_dict("list"),
            }
        )
    return cases
