"""The Python peers. Requests and replies are those of bench/internal/protocol.

Only the library's own call is timed. Input is converted beforehand to the type that the
library works in, and results are put in a common form afterwards. The harness sets the
BLAS and OpenMP thread counts in the environment.
"""

import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from types import ModuleType
from typing import Callable, Iterable, Optional, Sequence, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.floating]
Ids = NDArray[np.integer]
Lists = Iterable[Ids]
T = TypeVar("T")


class Request(TypedDict):
    op: str
    engine: str
    points: str
    queries: str
    dim: int
    float64: bool
    metric: str
    period: Optional[list[float]]
    threads: int
    program: str
    start: int
    count: int
    radius: float
    k: int
    keep: int


class Reply(TypedDict, total=False):
    seconds: float
    values: dict[str, float]
    about: str
    error: str


class Peer:
    """A library, imported only when asked for so that the others may be missing."""

    module = "numpy"
    needs_float64 = False

    def __init__(self, request: Request) -> None:
        self.library: ModuleType = import_module(self.module)
        self.input = request
        if not request["points"].endswith(".csv"):
            self.points = self.matrix(request["points"])
            self.queries = self.matrix(request["queries"])

    def matrix(self, path: str) -> Points:
        values = np.fromfile(path, "<f8" if self.input["float64"] else "<f4")
        values = values.reshape(-1, self.input["dim"])
        return values.astype(np.float64, copy=False) if self.needs_float64 else values

    def about(self) -> str:
        package = import_module(self.module.split(".")[0])
        about = f"{package.__name__} {package.__version__}"
        try:
            pools = import_module("threadpoolctl").threadpool_info()
        except ImportError:
            return about + ", BLAS unknown without threadpoolctl"
        names = {f"{pool['internal_api']} {pool['version']} {pool.get('architecture', '')}"
                 for pool in pools if pool["user_api"] == "blas"}
        return ", ".join([about, *sorted(names)])

    def build(self) -> None:
        raise NotImplementedError("build")

    def single(self, queries: Points, radius: float) -> Lists:
        return [ids for i in range(len(queries)) for ids in self.batch(queries[i:i + 1], radius)]

    def batch(self, queries: Points, radius: float) -> Lists:
        raise NotImplementedError("batch")

    def nearest(self, queries: Points, k: int) -> Lists:
        raise NotImplementedError("nearest")

    def dbscan(self, eps: float, min_points: int) -> Ids:
        raise NotImplementedError("dbscan")

    def join(self, radius: float) -> Ids:
        """Builds, and returns each pair once, as a row of two ids."""
        raise NotImplementedError("join")

    def program(self, radius: float, k: int) -> Reply:
        """Times the one program that this peer has."""
        raise NotImplementedError("program")


class Faiss(Peer):
    module = "faiss"

    def matrix(self, path: str) -> Points:
        return super().matrix(path).astype(np.float32, copy=False)

    def about(self) -> str:
        return f"{super().about()}, built {self.library.get_compile_options().strip()}"

    def build(self) -> None:
        self.index = self.library.IndexFlatL2(self.input["dim"])
        self.index.add(self.points)

    def batch(self, queries: Points, radius: float) -> Lists:
        # faiss leaves out the boundary, so it gets the next larger radius.
        limit = float(np.nextafter(np.float32(radius * radius), np.float32(np.inf)))
        offsets, _, ids = self.index.range_search(queries, limit)
        return (ids[offsets[i]:offsets[i + 1]] for i in range(len(queries)))

    def nearest(self, queries: Points, k: int) -> Lists:
        return self.index.search(queries, k)[1]

    def program(self, radius: float, k: int) -> Reply:
        """Pairs of hashes, of 16 bits to a coordinate, estimated from the queries."""
        hashes, queries = (m.astype("<u2").view(np.uint8) for m in (self.points, self.queries))
        index = self.library.IndexBinaryFlat(8 * hashes.shape[1])
        index.add(hashes)
        seconds = timed(lambda: index.range_search(queries, int(radius) + 1))[0]
        return {"seconds": seconds * len(hashes) / len(queries)}


class Sklearn(Peer):
    module = "sklearn.neighbors"
    algorithm = ""

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        import_module("sklearn").set_config(assume_finite=True)
        self.cluster = import_module("sklearn.cluster")

    def dbscan(self, eps: float, min_points: int) -> Ids:
        model = self.cluster.DBSCAN(eps, min_samples=min_points, metric=self.input["metric"],
                                    algorithm=self.algorithm, n_jobs=self.input["threads"])
        return model.fit(self.points).labels_


class SklearnBrute(Sklearn):
    algorithm = "brute"

    def build(self) -> None:
        self.index = self.library.NearestNeighbors(algorithm="brute").fit(self.points)

    def batch(self, queries: Points, radius: float) -> Lists:
        return self.index.radius_neighbors(queries, radius, return_distance=False)


class SklearnBallTree(Sklearn):
    algorithm = "ball_tree"
    tree = "BallTree"
    needs_float64 = True

    def build(self) -> None:
        self.index = getattr(self.library, self.tree)(self.points, metric=self.input["metric"])

    def batch(self, queries: Points, radius: float) -> Lists:
        threads = min(self.input["threads"], len(queries))
        if threads == 1:
            return self.index.query_radius(queries, radius)
        # The trees release the interpreter's lock; n_jobs splits the queries the same way.
        with ThreadPoolExecutor(threads) as pool:
            parts = pool.map(lambda part: self.index.query_radius(part, radius),
                             np.array_split(queries, threads))
        return (ids for part in parts for ids in part)


class SklearnKDTree(SklearnBallTree):
    algorithm = "kd_tree"
    tree = "KDTree"


class CKDTree(Peer):
    module = "scipy.spatial"
    needs_float64 = True

    def build(self) -> None:
        self.p = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}[self.input["metric"]]
        # Sliding midpoints build faster than medians, and search as fast.
        self.index = self.library.cKDTree(self.points, balanced_tree=False,
                                          boxsize=self.input["period"])

    def single(self, queries: Points, radius: float) -> Lists:
        search = self.index.query_ball_point
        return [search(query, radius, self.p, return_sorted=False) for query in queries]

    def batch(self, queries: Points, radius: float) -> Lists:
        return self.index.query_ball_point(queries, radius, self.p, return_sorted=False,
                                           workers=self.input["threads"])

    def nearest(self, queries: Points, k: int) -> Lists:
        return self.index.query(queries, k, p=self.p, workers=self.input["threads"])[1]

    def join(self, radius: float) -> Ids:
        self.build()
        return self.index.query_pairs(radius, self.p, output_type="ndarray")

    def program(self, radius: float, k: int) -> Reply:
        """Pairs within k radii. SciPy counts each twice, and each point with itself."""
        building = timed(self.build)[0]
        radii = radius * np.arange(1, k + 1) / k
        tree = self.index
        seconds, counts = timed(lambda: tree.count_neighbors(tree, radii, cumulative=False))
        digest = (counts.cumsum() - len(self.points)).sum() / 2
        return {"seconds": building + seconds, "values": {"digest": float(digest)}}


class Sgemm(Peer):
    """Cosine pairs by matrix products: the upper triangle, in tiles that stay in the cache."""

    rows, columns = 256, 2048

    def join(self, radius: float) -> Ids:
        unit = self.points / np.sqrt(np.einsum("ij,ij->i", self.points, self.points))[:, None]
        least = unit.dtype.type(1 - radius)
        room = np.empty(self.rows * min(self.columns, len(unit)), unit.dtype)
        found = []
        for top in range(0, len(unit), self.rows):
            for left in range(top, len(unit), self.columns):
                a, b = unit[top:top + self.rows], unit[left:left + self.columns]
                tile = np.matmul(a, b.T, out=room[:len(a) * len(b)].reshape(len(a), len(b)))
                i, j = np.divmod(np.flatnonzero(tile >= least), len(b))
                found.append((i + top, j + left))
        i, j = (np.concatenate(side) for side in zip(*found))
        return np.column_stack((i[i < j], j[i < j]))


class Gemv(Peer):
    """The paper's "brute force 2": half norms less one matrix-vector product."""

    def build(self) -> None:
        self.mean = self.points.mean(axis=0)
        self.rows = self.points - self.mean
        self.half_norms = np.einsum("ij,ij->i", self.rows, self.rows) / 2

    def scan(self, start: int, end: int, query: Points, radius: float) -> Ids:
        scores = self.rows[start:end] @ query
        np.subtract(self.half_norms[start:end], scores, out=scores)
        return (scores <= (radius * radius - query @ query) / 2).nonzero()[0]

    def single(self, queries: Points, radius: float) -> Lists:
        return [self.scan(0, len(self.rows), query - self.mean, radius) for query in queries]


class Slab(Gemv):
    """The paper's method: Gemv on the points whose first principal coordinate is in range."""

    def build(self) -> None:
        super().build()
        self.axis = np.linalg.eigh(self.rows.T @ self.rows)[1][:, -1].copy()
        keys = self.rows @ self.axis
        self.ids = np.argsort(keys)
        # float64 keys, or every search for float64 bounds would convert them all.
        self.keys = keys[self.ids].astype(np.float64)
        self.rows, self.half_norms = self.rows[self.ids], self.half_norms[self.ids]

    def search(self, query: Points, radius: float) -> Ids:
        key = float(query @ self.axis)
        start = int(self.keys.searchsorted(key - radius))
        end = int(self.keys.searchsorted(key + radius, "right"))
        return self.ids[start:end][self.scan(start, end, query, radius)]

    def single(self, queries: Points, radius: float) -> Lists:
        return [self.search(query - self.mean, radius) for query in queries]


class Pandas(Peer):
    module = "pandas"


PEERS: dict[str, type[Peer]] = {
    "faiss": Faiss,
    "sklearn-brute": SklearnBrute,
    "sklearn-balltree": SklearnBallTree,
    "sklearn-kdtree": SklearnKDTree,
    "ckdtree": CKDTree,
    "numpy-gemv": Gemv,
    "numpy-slab": Slab,
    "numpy-sgemm": Sgemm,
    "pandas": Pandas,
}


def timed(call: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def write_lists(lists: Sequence[Ids]) -> None:
    with open("lists.bin", "wb") as file:
        for ids in lists:
            file.write(np.append(len(ids), ids).astype("<i4").tobytes())


def neighbor_lists(pairs: Ids, count: int) -> list[Ids]:
    """The neighbors of the first count points, each with itself."""
    pairs = pairs[(pairs[:, 0] < count) | (pairs[:, 1] < count)]
    own = np.arange(count)
    points = np.concatenate((pairs[:, 0], pairs[:, 1], own))
    neighbors = np.concatenate((pairs[:, 1], pairs[:, 0], own))
    order = np.argsort(points)
    return np.split(neighbors[order], points[order].searchsorted(own, "right"))[:count]


def perform(peer: Peer, request: Request) -> Reply:
    op, radius, k = request["op"], request["radius"], request["k"]
    if op == "build":
        vars(peer).pop("index", None)  # freeing the old index is no part of a build
        return {"seconds": timed(peer.build)[0]}
    if op == "read":
        path = peer.input["points"]
        return {"seconds": timed(lambda: peer.library.read_csv(path, dtype=np.float64))[0]}
    if op == "program":
        return peer.program(radius, k)
    if op == "dbscan":
        seconds, labels = timed(lambda: peer.dbscan(radius, k))
        if request["keep"]:
            write_lists([labels])
        return {"seconds": seconds}
    if op == "join":
        vars(peer).pop("index", None)
        seconds, pairs = timed(lambda: peer.join(radius))
        if request["keep"]:
            write_lists(neighbor_lists(pairs, request["keep"]))
        return {"seconds": seconds, "values": {"pairs": 2 * len(pairs) + len(peer.points)}}
    queries = peer.queries[request["start"]:request["start"] + request["count"]]
    seconds, found = timed({
        "single": lambda: peer.single(queries, radius),
        "batch": lambda: peer.batch(queries, radius),
        "nearest": lambda: peer.nearest(queries, k),
    }[op])
    if request["keep"]:
        write_lists(list(found)[:request["keep"]])
    return {"seconds": seconds}


def main() -> None:
    for line in sys.stdin:
        request: Request = json.loads(line)
        reply: Reply
        try:
            if request["op"] == "load":
                peer = PEERS[request["engine"]](request)
                reply = {"about": peer.about()}
            else:
                reply = perform(peer, request)
        except Exception as error:  # the harness reports it, and goes on with the others
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
