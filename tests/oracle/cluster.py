"""k-means, mean shift, agglomerative clustering and the silhouette."""

from itertools import cycle

from common import Case, make, recipes
from sklearn.cluster import (
    AgglomerativeClustering,
    KMeans,
    MeanShift,
    estimate_bandwidth,
)
from sklearn.metrics import silhouette_score

SHAPES = [(12, 1, 2), (50, 2, 3), (100, 4, 4), (150, 3, 6), (200, 20, 3)]


def k_means() -> list[Case]:
    cases: list[Case] = []
    counts, starts = cycle([2, 3, 8, 5, 1, 6, 4]), cycle([1, 4, 1, 10, 2])
    limits = cycle([(300, 1e-4), (300, 0), (2, 1e-4), (300, 0.05), (300, 1e-4)])
    for recipe in recipes(SHAPES * 2, seed=200):
        # Rounding decides for a row that is equally near two centres.
        if recipe["texture"] == "whole":
            continue
        for init in ("k-means++", "random"):
            max_iter, tol = next(limits)
            params: Case = {"n_clusters": next(counts), "n_init": next(starts)}
            params |= {
                "init": init,
                "max_iter": max_iter,
                "tol": tol,
                "random_state": len(cases),
            }
            model = KMeans(**params).fit(make(recipe).features)
            answers = {"labels": model.labels_, "inertia": model.inertia_}
            cases.append(
                {"recipe": recipe, **params, **answers, "n_iter": model.n_iter_}
            )
    return cases


def mean_shift() -> list[Case]:
    cases: list[Case] = []
    for recipe in recipes(SHAPES, seed=300):
        x = make(recipe).features
        for given in (None, 0.77 * recipe["columns"] ** 0.6):
            model = MeanShift(bandwidth=given).fit(x)
            cases.append(
                {
                    "recipe": recipe,
                    "given": given,
                    "bandwidth": given or estimate_bandwidth(x),
                    "labels": model.labels_,
                    "first_centre": model.cluster_centers_[0],
                }
            )
    return cases


def agglomerative() -> list[Case]:
    cases: list[Case] = []
    counts = cycle([2, 3, 7, 4, 5])
    for recipe in recipes(SHAPES, seed=400):
        x = make(recipe).features
        for linkage in ("ward", "complete", "average", "single"):
            model = AgglomerativeClustering(
                next(counts), linkage=linkage, compute_distances=True
            ).fit(x)
            height = model.distances_[-4] * 0.999
            by_height = AgglomerativeClustering(
                None, linkage=linkage, distance_threshold=height
            ).fit(x)
            cases.append(
                {
                    "recipe": recipe,
                    "linkage": linkage,
                    "n_clusters": model.n_clusters,
                    "labels": model.labels_,
                    "children": model.children_,
                    "last_heights": model.distances_[-5:],
                    "distance_threshold": height,
                    "clusters_at_threshold": by_height.n_clusters_,
                    "silhouette": silhouette_score(
                        x, model.labels_, metric="minkowski"
                    ),
                }
            )
    return cases


def large_ward() -> list[Case]:
    """Past the size at which mlshop turns to centroids."""
    recipe = next(recipes([(5200, 4, 5)], seed=500))
    model = AgglomerativeClustering(9).fit(make(recipe).features)
    return [{"recipe": recipe, "n_clusters": 9, "labels": model.labels_}]


def fixture() -> dict[str, list[Case]]:
    return {
        "k_means": k_means(),
        "mean_shift": mean_shift(),
        "agglomerative": agglomerative(),
        "large_ward": large_ward(),
    }
