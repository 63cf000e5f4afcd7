// Rows that lie elsewhere, in blocks. Python carries each pass's question to the blocks, and the
// sum of their answers back.
#include <iterator>

#include "gil.hpp"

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

class RemoteRows : public Rows {
 public:
  RemoteRows(Units units, const py::function& ask) : units_(std::move(units)), ask_(ask) {
    require(units_.origin.size() == units_.scale.size(), "the units must be of one size");
  }

  Index columns() const override { return units_.origin.size(); }
  Units units() const override { return units_; }

  Sums pass(const Pass& request, Vector&, const Execution&) const override {
    const py::gil_scoped_acquire gil;
    const py::object answer =
        ask_("origin"_a = Vector(request.units.origin), "scale"_a = Vector(request.units.scale),
             "location"_a = Vector(request.location),
             "factor"_a = request.factor ? std::optional(*request.factor) : std::nullopt,
             "df"_a = request.weight.df());
    return unpack(answer.cast<Vector>(), columns());
  }

 private:
  Units units_;
  const py::function& ask_;
};

}  // namespace

void bind_blocks(py::module_& module) {
  module.def("weigh_block", [](const py::handle& question, const Table& table) {
    const DataView data = view_of(table);
    const Units units{field<Vector>(question, "origin"), field<Vector>(question, "scale")};
    const auto location = field<Vector>(question, "location");
    const auto factor = field<std::optional<Matrix>>(question, "factor");
    const Pass pass{units, location, factor ? &*factor : nullptr,
                    WeightFunction(field<double>(question, "df")), Accuracy::exact};
    const Index p = data.columns;
    require(p > 0 && units.origin.size() == p && units.scale.size() == p && location.size() == p &&
                (!factor || side_of(*factor) == p),
            "the block and the question must have the same columns");
    Vector distances;
    Vector sums = without_gil([&] { return pack(DenseRows(data).pass(pass, distances, {})); });
    return py::dict("sums"_a = std::move(sums), "distances"_a = std::move(distances));
  });

  module.def("fit_blocks", [](const py::function& ask, Vector origin, Vector scale, Mask adjacency,
                              const py::handle& given) {
    const RemoteRows rows({std::move(origin), std::move(scale)}, ask);
    const FitOptions options = fit_options_of(given);
    return to_dict(without_gil(
        [&] { return fit_graph(rows, Graph(std::move(adjacency)), options, interruptible(1)); }));
  });
}

}  // namespace robfitcongraph::bindings
