// Place jobs that each need a machine and a disk, and print the answer. No Python is involved.
#include <congtax/congtax.hpp>
#include <iostream>

namespace ct = congtax::v1;

int main() {
  constexpr std::uint32_t kMachines = 7, kDisks = 5;
  ct::Game game;
  for (std::uint32_t m = 0; m < kMachines; ++m) {
    game.resources.push_back(m % 2 ? ct::polynomial({1, 0.3 * m, 0.1}) : ct::power(0.7, 1.5, m));
  }
  for (std::uint32_t d = 0; d < kDisks; ++d) {
    game.resources.push_back(d % 2 ? ct::table({1, 2.5, 4.5}) : ct::bpr(2, 6 + d));
  }
  for (std::uint32_t job = 0; job < 30; ++job) {
    ct::Agent replicas;
    replicas.count = 1 + job % 3;
    for (std::uint32_t k = 0; k < 3; ++k) {
      const std::uint32_t machine = (job * job + k) % kMachines, disk = (job + 2 * k) % kDisks;
      replicas.actions.push_back({{machine, kMachines + disk}, 0.25 * k});
    }
    game.agents.push_back(replicas);
  }

  const ct::Solution solution = ct::solve(game);

  std::cout.precision(17);
  std::cout << "cost " << solution.best.cost << "\nlower_bound " << solution.lower_bound
            << "\nequilibrium " << solution.equilibrium->cost << "\nceiling " << solution.ceiling;
  for (std::size_t r = 0; r < game.resources.size(); ++r) {
    const std::int64_t load = solution.best.loads[r];
    std::cout << "\nresource " << r << " load " << load << " tax "
              << ct::tax(game.resources[r], load, solution.tax_parameters[r]);
  }
  for (const ct::Assignment& row : solution.best.assignments) {
    std::cout << "\njob " << row.agent << " action " << row.action << " count " << row.count;
  }
  std::cout << '\n';
}
