"""How good scikit-learn's t-SNE maps are. The maps themselves are chaotic."""

from collections.abc import Iterator

from common import Case, make, recipes, recorded
from sklearn.manifold import TSNE, trustworthiness

SETTINGS: list[Case] = [
    {},
    {"perplexity": 10.0, "learning_rate": 100.0, "max_iter": 500},
]


def maps() -> Iterator[Case]:
    for recipe in recipes([(400, 10, 5)], 800):
        # Its own divergence leaves out pairs of equal rows, and so is too low there.
        if recipe["texture"] == "awkward":
            continue
        x = make(recipe).features
        for params in SETTINGS:
            found = TSNE(**params, random_state=0).fit(x)
            yield recorded(
                recipe,
                params,
                None,
                divergence=round(found.kl_divergence_, 3),
                trustworthiness=round(trustworthiness(x, found.embedding_), 3),
            )


def fixture() -> dict[str, list[Case]]:
    return {"maps": list(maps())}
