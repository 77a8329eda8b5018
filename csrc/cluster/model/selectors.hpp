// Kubernetes' label selectors, as text. A label "zone=a" has the key "zone"; one without "=" is a
// key with an empty value.
#pragma once

#include "base/directory.hpp"

namespace congtax::cluster {

// A machine has the key, with one of the values if any are given; or, if `negated`, it has not.
struct Requirement {
  Name key;
  std::vector<Name> values;
  bool negated = false;
};

// All must hold. Throws InputError, which shows where the text is at fault.
std::vector<Requirement> parse_selector(const std::string& text);

std::pair<Name, Name> key_and_value(const Name& label);

}  // namespace congtax::cluster
