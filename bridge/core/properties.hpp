#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "bridge/core/pack.hpp"

struct sd_bus_message;

namespace cellkeeper::bridge {

/// What the daemon has said of one pack.
class Properties {
public:
    /// Each takes in the part of a message that comes next, and passes over what it does not know.
    /// They throw std::system_error if that is no `a{sa{sv}}`, or no `s a{sv}`.
    void read_interfaces(sd_bus_message* message);
    void read_interface(sd_bus_message* message);

    [[nodiscard]] Pack live_pack(const std::string& name) const;

private:
    /// Every number is a double.
    using Value =
        std::variant<bool, double, std::string, std::vector<double>, std::vector<std::string>>;

    template <typename Type>
    void take(const char* member, Type& field) const;
    void take_cells(const char* member, std::vector<std::size_t>& cells) const;
    void take_identity(Pack& pack) const;
    void take_readings(Pack& pack) const;
    void take_policy(Pack& pack) const;
    void take_limits(Pack& pack) const;
    void read_value(sd_bus_message* message, const std::string& member);

    std::map<std::string, Value> values_;  ///< by "Interface.Property"
};

/// All that still holds of a pack for which the daemon does not answer.
Pack unavailable(const Pack& pack);

}  // namespace cellkeeper::bridge
