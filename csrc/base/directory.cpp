#include "base/directory.hpp"

namespace congtax {

std::string quote_name(const Name& name) {
  constexpr std::size_t kLongest = 80;
  std::string text = "'";
  for (const char character : name) {
    const auto byte = static_cast<unsigned char>(character);
    const bool continues = (byte & 0xc0) == 0x80;  // a character of several bytes
    if (text.size() > kLongest && !continues) return text + "...'";
    char spelt[5] = {character};
    if (byte < 0x20 || byte == 0x7f) std::snprintf(spelt, sizeof spelt, "\\x%02x", byte);
    text += spelt;
  }
  return text + "'";
}

Index Directory::lookup(const Name& name) const {
  constexpr Index kFew = 4;  // which are compared sooner than a name is hashed
  if (slots() <= kFew) {
    Index slot = first_;
    while (slot != kNoIndex && names_[slot] != name) slot = links_[slot].after;
    return slot;
  }
  const auto found = slots_.find(name);
  return found == slots_.end() ? kNoIndex : found->second;
}

Index Directory::find(const Name& name) const {
  const Index slot = lookup(name);
  if (slot == kNoIndex) throw UnknownName(kind_, name);
  return slot;
}

void Directory::require_new(const Name& name) const {
  if (const Index slot = lookup(name); slot != kNoIndex)
    throw InputError("the " + describe(slot) + " exists already; remove it, or use another name");
}

void Directory::reserve(std::size_t size) {
  slots_.reserve(size);
  names_.reserve(size);
  links_.reserve(size);
}

Index Directory::add(Name name) {
  require_new(name);
  if (free_.empty()) {
    free_.push_back(slots());
    links_.emplace_back();
    names_.emplace_back();
  }
  const Index slot = free_.back();
  free_.pop_back();
  slots_.emplace(name, slot);
  names_[slot] = std::move(name);
  links_[slot] = {last_, kNoIndex, ++serial_};
  (last_ == kNoIndex ? first_ : links_[last_].after) = slot;
  return last_ = slot;
}

void Directory::remove(Index slot) {
  Link& link = links_[slot];
  (link.before == kNoIndex ? first_ : links_[link.before].after) = link.after;
  (link.after == kNoIndex ? last_ : links_[link.after].before) = link.before;
  link.serial = 0;
  slots_.erase(names_[slot]);
  free_.push_back(slot);
}

std::vector<Index> Directory::in_order() const {
  std::vector<Index> order;
  order.reserve(size());
  for (Index slot = first_; slot != kNoIndex; slot = links_[slot].after) order.push_back(slot);
  return order;
}

void Directory::sort(std::vector<Index>& slots) const {
  const auto earlier = [&](Index a, Index b) { return links_[a].serial < links_[b].serial; };
  if (!std::is_sorted(slots.begin(), slots.end(), earlier))
    std::sort(slots.begin(), slots.end(), earlier);
}

std::vector<Index> Directory::next_turns(double count) {
  std::vector<Index> found;
  while (count_of(found) < std::min<double>(count, size())) {
    turn_ = turn_ + 1 < slots() ? turn_ + 1 : 0;
    if (holds(turn_)) found.push_back(turn_);
  }
  return found;
}

}  // namespace congtax
