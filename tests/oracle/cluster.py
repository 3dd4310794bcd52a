"""k-means, mean shift, agglomerative clustering, DBSCAN, mixtures and the silhouette."""

from itertools import cycle

import numpy as np
from common import Case, make, recipes, weights_for
from sklearn.cluster import (
    DBSCAN,
    AgglomerativeClustering,
    KMeans,
    MeanShift,
    estimate_bandwidth,
)
from sklearn.metrics import silhouette_score
from sklearn.mixture import GaussianMixture
from sklearn.neighbors import NearestNeighbors

SHAPES = [(12, 1, 2), (50, 2, 3), (100, 4, 4), (150, 3, 6), (200, 20, 3)]


def k_means(weighted: bool) -> list[Case]:
    cases: list[Case] = []
    counts, starts = cycle([2, 3, 8, 5, 1, 6, 4]), cycle([1, 4, 1, 10, 2])
    limits = cycle([(300, 1e-4), (300, 0), (2, 1e-4), (300, 0.05), (300, 1e-4)])
    for recipe in recipes(SHAPES[1:] if weighted else SHAPES * 2, seed=200):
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
            weights = weights_for(recipe["rows"]) if weighted else None
            model = KMeans(**params).fit(make(recipe).features, sample_weight=weights)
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


def dbscan() -> list[Case]:
    cases: list[Case] = []
    sizes, shares = cycle([5, 3, 1, 8, 4, 2, 6]), cycle([0.3, 0.6, 0.15, 0.5, 0.8])
    for recipe in recipes([*SHAPES, (500, 2, 5)], seed=600):
        x = make(recipe).features
        for weighted in (False, True):
            min_samples = next(sizes)
            # A radius at which about this share of the rows are core rows.
            reach = NearestNeighbors(n_neighbors=min_samples).fit(x).kneighbors()[0]
            eps = float(np.quantile(reach[:, -1], next(shares)))
            # Whole numbers lie exactly at a whole radius, which counts as within it.
            eps = max(round(eps), 1) if recipe["texture"] == "whole" else eps + 1e-4
            model = DBSCAN(eps, min_samples=min_samples, algorithm="kd_tree")
            model.fit(x, sample_weight=weights_for(len(x)) if weighted else None)
            case: Case = {"recipe": recipe, "eps": eps, "min_samples": min_samples}
            case |= {"weighted": weighted, "labels": model.labels_}
            cases.append(case | {"cores": len(model.core_sample_indices_)})
    return cases


def mixtures() -> list[Case]:
    cases: list[Case] = []
    counts, starts = cycle([2, 3, 5, 4, 3, 2, 4]), cycle([1, 1, 3])
    inits = cycle(["kmeans", "random", "k-means++", "random_from_data", "kmeans"])
    limits = cycle([(100, 1e-3)] * 5 + [(1, 1e-3), (7, 0), (100, 1e-3), (300, 1e-5)])
    floors = cycle([1e-6] * 10 + [0.05])
    for recipe in recipes([(40, 1, 2), *SHAPES[1:]], seed=700):
        x = make(recipe).features
        for covariance_type in ("full", "tied", "diag", "spherical"):
            max_iter, tol = next(limits)
            params: Case = {"n_components": next(counts), "n_init": next(starts)}
            params |= {"covariance_type": covariance_type, "init_params": next(inits)}
            params |= {"max_iter": max_iter, "tol": tol, "reg_covar": next(floors)}
            # Rounding decides for a row that is equally near two starting centres.
            if recipe["texture"] == "whole":
                params["init_params"] = "random"
            model = GaussianMixture(**params, random_state=len(cases)).fit(x)
            case = {"recipe": recipe, **params, "random_state": len(cases)}
            case |= {"labels": model.predict(x), "n_iter": model.n_iter_}
            case |= {"converged": model.converged_, "weights": model.weights_}
            case |= {"first_shares": model.predict_proba(x)[0].round(12)}
            cases.append(case | {"criteria": [model.bic(x), model.aic(x)]})
    return cases


def fixture() -> dict[str, list[Case]]:
    return {
        "k_means": k_means(weighted=False),
        "weighted_k_means": k_means(weighted=True),
        "mean_shift": mean_shift(),
        "agglomerative": agglomerative(),
        "large_ward": large_ward(),
        "dbscan": dbscan(),
        "mixtures": mixtures(),
    }
