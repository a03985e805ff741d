// nanoflann as a peer. The harness fixes the dimension and the type at compile time.
#include <omp.h>

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <iostream>
#include <memory>
#include <nanoflann.hpp>
#include <type_traits>
#include <vector>

#include "protocol.hpp"

constexpr int kDim = PEER_DIM;
using Real = PEER_REAL;
using Ids = std::vector<uint32_t>;

struct Cloud {
  std::vector<Real> values;

  void read(const std::string& path) {
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    values.resize(file.tellg() / sizeof(Real));
    file.seekg(0).read(reinterpret_cast<char*>(values.data()), values.size() * sizeof(Real));
  }
  size_t kdtree_get_point_count() const { return values.size() / kDim; }
  Real kdtree_get_pt(size_t i, size_t j) const { return values[i * kDim + j]; }
  template <class Box>
  bool kdtree_get_bbox(Box&) const { return false; }
};

// nanoflann recommends the simple adaptor for 2-D and 3-D, and the unrolled one above.
using Metric = std::conditional_t<(kDim <= 3), nanoflann::L2_Simple_Adaptor<Real, Cloud>,
                                  nanoflann::L2_Adaptor<Real, Cloud>>;
using Tree = nanoflann::KDTreeSingleIndexAdaptor<Metric, Cloud, kDim, uint32_t>;
constexpr size_t kLeafSize = 32;

// The points leaf by leaf. Asking about them in this order keeps the search in the caches.
const uint32_t* leaf_order(const Tree& tree) {
#if NANOFLANN_VERSION >= 0x150
  return tree.vAcc_.data();
#else
  return tree.vAcc.data();
#endif
}

// Appends ids alone, unsorted: less work than the stock result set does.
struct IdSet {
  using DistanceType = Real;
  Real limit;
  Ids& ids;

  bool addPoint(Real distance, uint32_t id) {
    if (distance < limit) ids.push_back(id);
    return true;
  }
  Real worstDist() const { return limit; }
  bool full() const { return true; }
  void sort() {}
};

// One thread's results, back to back. The buffers are reused from call to call.
struct alignas(64) Results {
  Ids ids;
  std::vector<size_t> ends;
};

// Answers the queries on one thread for each of parts. Unless retain is set, each result
// overwrites the last, as in a caller's loop over single queries.
// An order, if given, says which query comes i-th.
template <class Search>
double run(std::vector<Results>& parts, const Real* queries, size_t count, bool retain,
           Search search, const uint32_t* order = nullptr) {
  return timed([&] {
#pragma omp parallel for num_threads(parts.size())
    for (size_t p = 0; p < parts.size(); ++p) {
      Results& part = parts[p];
      part.ids.clear();
      part.ends.clear();
      for (size_t i = count * p / parts.size(); i < count * (p + 1) / parts.size(); ++i) {
        if (!retain) part.ids.clear();
        search(queries + (order ? order[i] : i) * kDim, part.ids);
        if (retain) part.ends.push_back(part.ids.size());
      }
    }
  });
}

void write_lists(const std::vector<Results>& parts, size_t keep, const uint32_t* order = nullptr) {
  std::vector<Ids> lists(keep);
  size_t turn = 0;
  for (const Results& part : parts) {
    for (size_t i = 0, start = 0; i < part.ends.size(); start = part.ends[i++], ++turn) {
      const size_t query = order ? order[turn] : turn;
      if (query < keep) lists[query].assign(part.ids.data() + start, part.ids.data() + part.ends[i]);
    }
  }
  std::ofstream file("lists.bin", std::ios::binary);
  for (const Ids& ids : lists) {
    const uint32_t length = ids.size();
    file.write(reinterpret_cast<const char*>(&length), sizeof length);
    file.write(reinterpret_cast<const char*>(ids.data()), length * sizeof length);
  }
}

int main() {
  Cloud points, queries, history;
  std::unique_ptr<Tree> tree;
  std::vector<Results> parts;
  size_t threads = 1;
  const auto build = [&] {
    tree.reset();
    const nanoflann::KDTreeSingleIndexAdaptorParams params(kLeafSize);
    return timed([&] { tree = std::make_unique<Tree>(kDim, points, params); });
  };
  for (Request request; std::getline(std::cin, request.line); std::fflush(stdout)) {
    const std::string op = request.text("op");
    if (op == "load") {
      tree.reset();
      points.read(request.text("points"));
      queries.read(request.text("queries"));
      if (!request.text("history").empty()) history.read(request.text("history"));
      parts.clear();
      threads = request.number("threads");
      std::printf("{\"about\":\"nanoflann (NANOFLANN_VERSION %#x), leaves of %zu, compiler %s\"}\n",
                  NANOFLANN_VERSION, kLeafSize, __VERSION__);
      continue;
    }
    if (op == "build") {
      const double seconds = build();
      std::printf("{\"seconds\":%g,\"values\":{\"held\":%zu}}\n", seconds,
                  size_t(tree->usedMemory(*tree)));
      continue;
    }

    const Real* first = queries.values.data() + size_t(request.number("start")) * kDim;
    const size_t count = request.number("count"), keep = request.number("keep");
    const size_t k = request.number("k");
    const double radius = request.number("radius");
    // nanoflann leaves out the boundary, so it gets the next larger radius.
    const Real limit = std::nextafter(Real(radius * radius), Real(INFINITY));
    const auto within = [&](const Real* query, Ids& ids) {
      IdSet set{limit, ids};
      tree->findNeighbors(set, query, {});
    };
    const auto nearest = [&](const Real* query, Ids& ids) {
      thread_local std::vector<Real> distances;
      distances.resize(k);
      const size_t start = ids.size();
      ids.resize(start + k);
      ids.resize(start + tree->knnSearch(query, k, ids.data() + start, distances.data()));
    };
    if (op == "lists" || op == "step" || op == "match") {
      const auto job = [&] {
        parts.resize(threads);
        const double seconds = build();
        const Cloud& all = op == "match" ? queries : points;
        const size_t n = all.kdtree_get_point_count();
        return seconds + (op == "match" ? run(parts, all.values.data(), n, true, nearest)
                                        : run(parts, all.values.data(), n, true, within, leaf_order(*tree)));
      };
      if (op == "step") {
        if (parts.empty()) {  // the step before the first, which leaves its buffers
          std::swap(points, history);
          job();
        }
        std::swap(points, history);
      }
      const double seconds = job();
      size_t pairs = 0;
      for (const Results& part : parts) pairs += part.ids.size();
      if (keep > 0) write_lists(parts, keep, op == "match" ? nullptr : leaf_order(*tree));
      std::printf("{\"seconds\":%g,\"values\":{\"pairs\":%zu}}\n", seconds, pairs);
      continue;
    }
    parts.resize(op == "single" ? 1 : threads);
    const double seconds = op == "nearest"
                               ? run(parts, first, count, true, nearest)
                               : run(parts, first, count, op == "batch" || keep > 0, within);
    if (keep > 0) write_lists(parts, keep);
    std::printf("{\"seconds\":%g}\n", seconds);
  }
}
