// No-regret play.
#include "learning/no_regret.hpp"
#include "results.hpp"

namespace congtax::bindings {

void bind_learning(py::module_& module) {
  module.def("play", [](const Game& game, const HeldCharge& held, int method, Index rounds,
                        std::uint64_t seed, const Run& run) {
    Learnt learnt = run([&](Context context) {
      return play(game, held.charge, static_cast<Method>(method), rounds, seed, context.control);
    });
    return record("Learnt", "best"_a = to_python(game, std::move(*learnt.best)),
                  "costs"_a = release(std::move(learnt.costs)),
                  "regrets"_a = release(std::move(learnt.regrets)),
                  "status"_a = name_of(learnt.status));
  });
}

}  // namespace congtax::bindings
