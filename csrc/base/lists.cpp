#include "base/lists.hpp"

#include <numeric>
#include <string>
#include <unordered_map>

namespace congtax {

Lists Lists::of_owners(const std::vector<Index>& owners, Index size) {
  Lists lists{std::vector<Index>(size + 1), {}};
  for (const Index owner : owners) {
    if (owner != kNoIndex) ++lists.starts[owner];
  }
  std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
  lists.items.resize(lists.starts.back());
  for (Index i = count_of(owners); i-- > 0;) {
    if (owners[i] != kNoIndex) lists.items[--lists.starts[owners[i]]] = i;
  }
  return lists;
}

std::vector<Index> number_keys(Index items,
                               const std::function<void(Index, std::vector<double>&)>& fill) {
  std::unordered_map<std::string, Index> known;
  std::vector<Index> numbers(items);
  std::vector<double> key;
  std::string bytes;
  for (Index i = 0; i < items; ++i) {
    key.assign(1, 0);  // never empty, so that it has an address
    fill(i, key);
    bytes.assign(reinterpret_cast<const char*>(key.data()), key.size() * sizeof(double));
    numbers[i] = known.try_emplace(bytes, count_of(known)).first->second;
  }
  return numbers;
}

}  // namespace congtax
