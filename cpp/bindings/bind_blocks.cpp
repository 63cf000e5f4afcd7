// Rows that lie elsewhere, in blocks. Python carries each pass's question to the blocks, and the
// sum of their answers back.
#include <iterator>

#include "convert.hpp"

namespace robfitcongraph::bindings {
namespace {

constexpr Index kHead = std::size(Sums::kScalars) + 1;

/// Sums as one vector, so that whoever carries them can add them without knowing what they are.
Vector pack(const Sums& sums) {
  Vector packed(kHead + sums.first.size() + sums.second.size());
  double* next = packed.data();
  for (double Sums::* sum : Sums::kScalars) *next++ = sums.*sum;
  *next++ = static_cast<double>(sums.dropped);
  next = std::copy_n(sums.first.data(), sums.first.size(), next);
  std::copy_n(sums.second.data(), sums.second.size(), next);
  return packed;
}

Sums unpack(const Vector& packed, Index p) {
  require(packed.size() == kHead + p + p * p, "the sums are not those of p columns");
  Sums sums(p);
  const double* next = packed.data();
  for (double Sums::* sum : Sums::kScalars) sums.*sum = *next++;
  sums.dropped = static_cast<Index>(*next++);
  std::copy_n(next, p, sums.first.data());
  std::copy_n(next + p, p * p, sums.second.data());
  return sums;
}

/// origin, scale, location, factor, df.
using Question = std::tuple<Vector, Vector, Vector, std::optional<Matrix>, double>;

class RemoteRows : public Rows {
 public:
  RemoteRows(Units units, const py::function& ask) : units_(std::move(units)), ask_(ask) {
    require(units_.origin.size() == units_.scale.size(), "the units must be of one size");
  }

  Index columns() const override { return units_.origin.size(); }
  Units units() const override { return units_; }

  Sums pass(const Pass& request, Vector&, const Execution&) const override {
    Question question{
        request.units.origin, request.units.scale, request.location, {}, request.weight.df()};
    if (request.factor) std::get<3>(question) = *request.factor;
    const py::gil_scoped_acquire gil;
    return unpack(ask_(std::move(question)).cast<Vector>(), columns());
  }

 private:
  Units units_;
  const py::function& ask_;
};

}  // namespace

void bind_blocks(py::module_& module) {
  module.def("weigh_block", [](const Question& question, const Table& table) {
    const DataView data = view_of(table);
    const Units units{std::get<0>(question), std::get<1>(question)};
    const auto& factor = std::get<3>(question);
    const Pass pass{units, std::get<2>(question), factor ? &*factor : nullptr,
                    WeightFunction(std::get<4>(question)), Accuracy::exact};
    const Index p = data.columns;
    require(p > 0 && units.origin.size() == p && units.scale.size() == p &&
                pass.location.size() == p && (!factor || side_of(*factor) == p),
            "the block and the question must have the same columns");
    return without_gil([&] {
      Vector distances;
      Vector sums = pack(DenseRows(data).pass(pass, distances, {}));
      return std::pair(std::move(sums), std::move(distances));
    });
  });

  module.def("fit_blocks", [](const py::function& ask, Vector origin, Vector scale, Mask adjacency,
                              const Options& options) {
    const RemoteRows rows({std::move(origin), std::move(scale)}, ask);
    return to_dict(without_gil([&] {
      return fit_graph(rows, Graph(std::move(adjacency)), options_of(options), interruptible(1));
    }));
  });
}

}  // namespace robfitcongraph::bindings
