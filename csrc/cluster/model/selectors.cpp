#include "cluster/model/selectors.hpp"

#include <string_view>

namespace congtax::cluster {
namespace {

class SelectorParser {
 public:
  explicit SelectorParser(const std::string& text) : text_(text) {}

  std::vector<Requirement> all() {
    std::vector<Requirement> found;
    if (at_end()) return found;
    do {
      found.push_back(requirement());
    } while (takes(","));
    if (!at_end()) refuse("a comma or the end");
    return found;
  }

 private:
  static bool is_space(char c) { return std::string_view(" \t\r\n").find(c) != Name::npos; }

  bool at_end() {
    while (at_ < text_.size() && is_space(text_[at_])) ++at_;
    return at_ == text_.size();
  }

  bool takes(std::string_view symbol) {
    if (at_end() || text_.compare(at_, symbol.size(), symbol) != 0) return false;
    at_ += symbol.size();
    return true;
  }

  // It may be empty.
  Name word() {
    const std::size_t first = at_end() ? text_.size() : at_;
    while (at_ < text_.size() && !is_space(text_[at_]) &&
           std::string_view(",=!()<>|&").find(text_[at_]) == Name::npos)
      ++at_;
    return text_.substr(first, at_ - first);
  }

  [[noreturn]] void refuse(const char* expected) {
    const std::string found = at_end() ? "it ends" : "it has " + quote_name(text_.substr(at_));
    throw InputError("the selector " + quote_name(text_) + " does not parse: " + found + " where " +
                     expected + " should be");
  }

  Requirement requirement() {
    Requirement found;
    found.negated = takes("!");
    found.key = word();
    if (found.key.empty()) refuse("a key");
    if (found.negated || at_end() || text_[at_] == ',') return found;
    found.negated = takes("!=");
    if (found.negated || takes("==") || takes("=")) {
      found.values.push_back(word());
      return found;
    }
    const std::size_t before = at_;
    const Name operation = word();
    if (operation != "in" && operation != "notin") at_ = before, refuse("=, !=, in or notin");
    found.negated = operation == "notin";
    if (!takes("(")) refuse("an opening bracket");
    do {
      found.values.push_back(word());
    } while (takes(","));
    if (!takes(")")) refuse("a comma or a closing bracket");
    return found;
  }

  const std::string& text_;
  std::size_t at_ = 0;
};

}  // namespace

std::vector<Requirement> parse_selector(const std::string& text) {
  return SelectorParser(text).all();
}

std::pair<Name, Name> key_and_value(const Name& label) {
  const std::size_t cut = label.find('=');
  return {label.substr(0, cut), cut == Name::npos ? "" : label.substr(cut + 1)};
}

}  // namespace congtax::cluster
