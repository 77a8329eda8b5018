// A roster, or a part of it, as a Game for the kernels.
#pragma once

#include "session/listed/roster.hpp"

namespace congtax::live {

struct Extract {
  std::shared_ptr<Game> game;
  std::vector<Index> groups, resources;  // the slots, in the game's order
  std::vector<Option*> options;          // for each action as given; any later ones are background
  std::vector<double> amounts;           // the actual ones, beside `options`
  bool capped = false;    // a cordon keeps some members off an action that others have
  bool cordoned = false;  // some are on an action that they could not come back to

  // For an action of the game's menu. Null for the background.
  Option* option(Index a) const {
    const Index given = game->given_action(a);
    return given < options.size() ? options[given] : nullptr;
  }
  // Where the members are, and where they were last reported to be.
  Choices actual() const;
  Choices reported() const;
};

// A pinned group has only its one action, and an action with no room is forbidden. Behind a cordon,
// room is for those who were reported there, or for those who are placed there. As given, neither
// pins nor cordons show.
enum class View { as_reported, as_placed, as_given };
Extract extract_all(Roster& roster, View view = View::as_reported);

// `options` lie group by group, and hold every member of their groups. Everyone else is background
// load, as a group with one action on each resource.
Extract extract_part(Roster& roster, std::vector<Option*> options);

}  // namespace congtax::live
