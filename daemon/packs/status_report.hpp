#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "control/status.hpp"

// A pack's status in words. Nothing here changes with the readings, with whose turn it is, or with
// a pause for settling, so a steady pack leaves the journal alone.
namespace cellkeeper {

/// True if the two are alike in all that the functions below put into words.
bool reads_the_same(const PackStatus& one, const PackStatus& other);

void log_changes(std::string_view pack, const PackStatus& before, const PackStatus& after);

void log_trips(std::string_view pack, const Trips& trips);

/// "balancing cells 2, 4"
std::string summary_of(const PackStatus& status);

/// The public names of alarms or inhibitors.
template <typename Enum>
std::vector<std::string> names_in(EnumSet<Enum> set) {
    std::vector<std::string> names;
    for (const Enum member : set.members()) {
        names.emplace_back(name_of(member));
    }
    return names;
}

}  // namespace cellkeeper
