// Named things that come and go, each in a slot that is its own for as long as it stays.
#pragma once

#include <unordered_map>

#include "base/error.hpp"

namespace congtax {

using Name = std::string;

// A name for a message: short, and with control characters spelt out.
std::string quote_name(const Name& name);

struct UnknownName : InputError {
  UnknownName(const char* of_kind, const Name& asked)
      : InputError(std::string("unknown ") + of_kind + " " + quote_name(asked)),
        kind(of_kind),
        name(asked) {}
  const char* kind;
  Name name;
};

// Slots are used again, so memory follows the most that were present at once.
class Directory {
 public:
  explicit Directory(const char* kind) : kind_(kind) {}

  Index lookup(const Name& name) const;  // kNoIndex if there is none
  Index find(const Name& name) const;    // throws UnknownName
  void require_new(const Name& name) const;
  void reserve(std::size_t size);
  Index add(Name name);
  void remove(Index slot);

  const Name& operator[](Index slot) const { return names_[slot]; }
  std::string describe(Index slot) const { return kind_ + (" " + quote_name(names_[slot])); }
  bool holds(Index slot) const { return slot < links_.size() && links_[slot].serial > 0; }
  Index size() const { return count_of(slots_); }
  Index slots() const { return count_of(links_); }

  // In the order in which they came.
  std::vector<Index> in_order() const;
  void sort(std::vector<Index>& slots) const;
  // Up to `count` slots, going on from where the last call ended.
  std::vector<Index> next_turns(double count);

 private:
  struct Link {
    Index before, after;
    std::uint64_t serial;  // 0 for a free slot
  };

  const char* kind_;
  std::unordered_map<Name, Index> slots_;
  std::vector<Name> names_;
  std::vector<Link> links_;
  std::vector<Index> free_;
  Index first_ = kNoIndex, last_ = kNoIndex, turn_ = 0;
  std::uint64_t serial_ = 0;
};

}  // namespace congtax
