"""Exponential smoothing and Theta, by statsforecast."""

import numpy as np
from common import Case
from statsforecast.models import AutoETS, DynamicOptimizedTheta

HORIZON = 8


def fixture() -> list[Case]:
    random, time = np.random.RandomState(0), np.arange(96)
    noise = random.normal(size=(4, len(time)))
    wave = np.sin(time * np.pi / 6) + np.cos(time * np.pi / 3) / 2
    series = [
        (1, noise[0].cumsum() + 2 * noise[1] - 30),
        (1, 2 * time + (2 * noise[1]).cumsum() - 60),
        (12, 100 + 20 * wave + noise[2].cumsum() + noise[0]),
        (12, (100 + 2 * time) * (1 + wave / 4) * (1 + noise[3] / 50)),
    ]
    cases: list[Case] = []
    for season, exact in series:
        values = exact.round(3)
        smoothing = AutoETS(season_length=season).fit(values)
        theta = DynamicOptimizedTheta(season_length=season).fit(values)
        cases.append(
            {
                "season": season,
                "values": values,
                "form": smoothing.model_["method"],
                "smoothing": smoothing.predict(HORIZON)["mean"],
                "theta": theta.predict(HORIZON)["mean"],
            }
        )
    return cases
