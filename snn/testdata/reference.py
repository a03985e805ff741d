"""Writes reference.json: SciPy's and scikit-learn's answers on real data, for realdata_test.go.

Usage: python3 reference.py "$SNN_TESTDATA" > reference.json
"""

import csv
import json
import sys
from pathlib import Path
from typing import Iterator, Optional

import numpy as np
import scipy  # type: ignore
import sklearn  # type: ignore
from numpy.typing import NDArray
from scipy.spatial import cKDTree  # type: ignore
from scipy.spatial.distance import cdist  # type: ignore
from sklearn.metrics.pairwise import haversine_distances, linear_kernel  # type: ignore

Matrix = NDArray[np.float64]
QUERIES = 100  # spread evenly through the points
K = 10
EARTH_RADIUS = 6371.0088
MINKOWSKI = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}


def read_csv(path: Path, first: int, last: int) -> Matrix:
    with path.open(newline="", encoding="utf-8") as file:
        return np.array([row[first:last] for row in list(csv.reader(file))[1:]], dtype=float)


def distances(points: Matrix, metric: str, period: Optional[list[float]]) -> Matrix:
    queries = points[::len(points) // QUERIES][:QUERIES]
    if period:
        tree = cKDTree(points % period, boxsize=period)
        found, ids = tree.query(queries % period, k=len(points), p=MINKOWSKI[metric])
        return np.take_along_axis(found, np.argsort(ids), axis=1)
    if metric == "haversine":
        return EARTH_RADIUS * haversine_distances(np.radians(queries), np.radians(points))
    if metric == "inner-product":
        return linear_kernel(queries, points)
    if metric == "angular":
        units = [x / np.linalg.norm(x, axis=1, keepdims=True) for x in (queries, points)]
        return 2 * np.arcsin(cdist(*units) / 2)
    return cdist(queries, points, {"manhattan": "cityblock"}.get(metric, metric))


def case(data: str, points: Matrix, metric: str, period: Optional[list[float]] = None) -> str:
    sign = -1 if metric == "inner-product" else 1
    keys = sign * distances(points, metric, period)
    # The radius lies in a wide gap between distances, so that rounding decides nothing.
    near = np.unique(np.sort(keys, axis=None)[20 * QUERIES:30 * QUERIES])
    gap = np.argmax(np.diff(near))
    radius = (near[gap] + near[gap + 1]) / 2
    ids = np.nonzero(keys <= radius)[1]
    return json.dumps({
        "data": data, "metric": metric, "period": period, "radius": sign * radius,
        "pairs": len(ids), "idSum": int(ids.sum()),
        "nearestSum": sign * np.sort(keys)[:, :K].sum(),
    })


def cases(folder: Path) -> Iterator[str]:
    sift = np.fromfile(folder / "sift_query.bvecs", np.uint8).reshape(-1, 132)[:, 4:]
    banknote = read_csv(folder / "uci/banknote.csv", 0, 4)
    wine = read_csv(folder / "uci/wine.csv", 0, 13)
    for name, points in ("banknote", banknote), ("wine", wine), ("sift", sift.astype(float)):
        for metric in *MINKOWSKI, "cosine", "angular", "inner-product":
            yield case(name, points, metric)
    for metric in MINKOWSKI:
        yield case("banknote", banknote, metric, [5, 7.5, 4, 30])
    yield case("cities", read_csv(folder / "cities.csv", 2, 4), "haversine")


if __name__ == "__main__":
    source = f"SciPy {scipy.__version__} and scikit-learn {sklearn.__version__}"
    rows = ",\n".join(cases(Path(sys.argv[1])))
    print(f'{{"source": "{source}", "queries": {QUERIES}, "k": {K}, "cases": [\n{rows}\n]}}')
