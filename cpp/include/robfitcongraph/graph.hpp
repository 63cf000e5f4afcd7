// An undirected graph on the variables 0, ..., p - 1.
#pragma once

#include <optional>

#include "robfitcongraph/types.hpp"

namespace robfitcongraph {

struct Pair {
  Index i, j;
};
using Pairs = std::vector<Pair>;

/// A sorted set with `item` put in if it was absent, and taken out if it was there.
Indices toggled(Indices set, Index item);

class Graph {
 public:
  /// `adjacency` must be square and symmetric. Its diagonal is ignored.
  explicit Graph(Mask adjacency);

  static Graph complete(Index p) { return Graph(Mask::Constant(p, p, true)); }
  static Graph empty(Index p) { return Graph(Mask::Constant(p, p, false)); }

  Index size() const { return adjacency_.rows(); }
  Index edges() const { return edges_; }
  Index missing_edges() const { return size() * (size() - 1) / 2 - edges_; }
  bool joined(Index i, Index j) const { return adjacency_(i, j); }
  const Mask& adjacency() const { return adjacency_; }

  /// In increasing order.
  const Indices& neighbours(Index j) const { return neighbours_[j]; }
  Indices non_neighbours(Index j) const;

  /// The pairs i < j that are joined, or those that are not, sorted by i and then by j.
  Pairs pairs(bool are_joined) const;

  /// This graph with the pair joined if it was not, and parted if it was.
  Graph toggled(Pair pair) const;

  /// The graph on `vertices`, renumbered in their order.
  Graph subgraph(const Indices& vertices) const;

 private:
  Mask adjacency_;
  std::vector<Indices> neighbours_;
  Index edges_ = 0;
};

/// The vertices of each connected component.
std::vector<Indices> connected_components(const Graph& graph);

/// Maximum cardinality search (Tarjan and Yannakakis, 1984): the next vertex is the one with the
/// most neighbours already taken. The largest `priority` breaks a tie.
Indices maximum_cardinality_order(const Graph& graph, const Vector& priority);

/// For each position in `order`, the neighbours of that vertex that come before it.
std::vector<Indices> earlier_neighbours(const Graph& graph, const Indices& order);

/// Whether each of these sets is a clique. For a maximum cardinality order that holds exactly when
/// the graph is chordal.
bool all_cliques(const Graph& graph, const std::vector<Indices>& earlier);

/// A clique of a chordal graph. The vertices that it adds are joined to those of the cliques before
/// it only through its separator.
struct Clique {
  Indices members() const;

  Indices separator, added;
};

/// The largest cliques, in such an order; nothing unless the graph is chordal.
std::optional<std::vector<Clique>> chordal_cliques(const Graph& graph);

/// The vertices in turn, each time the one with the fewest neighbours left.
struct Peeling {
  explicit Peeling(const Graph& graph);

  Indices order;
  Index degeneracy = 0;  ///< The most neighbours that any had left.
  Index core_from = 0;   ///< From this place on, each has that many among the others.
};

}  // namespace robfitcongraph
