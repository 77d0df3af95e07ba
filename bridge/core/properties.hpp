#pragma once

#include <string>
#include <string_view>

#include "bridge/core/pack.hpp"

struct sd_bus_message;

namespace cellkeeper::bridge {

/// What the daemon has said of one pack or bank.
class Properties {
public:
    Properties(std::string name, bool is_bank)
        : pack_{.name = std::move(name), .bank = is_bank ? std::optional(Bank{}) : std::nullopt} {}

    [[nodiscard]] bool is_bank() const { return pack_.bank.has_value(); }

    /// Each takes in the part of a message that comes next, and passes over what it does not know.
    /// They throw std::system_error if that is no `a{sa{sv}}`, or no `s a{sv}`.
    void read_interfaces(sd_bus_message* message);
    /// Returns the interface's name, which lasts as long as the message.
    std::string_view read_interface(sd_bus_message* message);

    /// Overwrites `shown`, in the memory that it already has.
    void copy_to(Pack& shown) const;

private:
    /// False if the value is left unread.
    bool read_value(sd_bus_message* message, std::string_view interface, std::string_view property);

    Pack pack_;  ///< but for its limits
    Limits limits_;
    bool has_limits_ = false;
};

/// All that still holds of a pack for which the daemon does not answer.
Pack unavailable(const Pack& pack);

}  // namespace cellkeeper::bridge
