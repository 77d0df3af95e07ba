#pragma once

#include <optional>
#include <string_view>

#include "bridge/core/daemon.hpp"
#include "bridge/web/routes.hpp"

namespace cellkeeper::bridge {

struct Change {
    enum class Kind { update_policy, reset_policy, balance, stop };

    std::string pack;
    Kind kind = Kind::stop;
};

/// Nothing, unless the path is that of a change.
std::optional<Change> change_at(std::string_view path);

/// Passes it on to the daemon, with the JSON body's arguments. Access has been checked.
void make_change(Daemon& daemon, const Change& change, const std::string& body,
                 const Respond& respond);

}  // namespace cellkeeper::bridge
