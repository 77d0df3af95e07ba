#pragma once

#include <cstdint>
#include <expected>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "bridge/core/pack.hpp"

namespace cellkeeper::bridge {

struct Refusal {
    enum class Kind { invalid, denied, rate_limited, unavailable };

    Kind kind = Kind::invalid;
    std::string message;  ///< for people
};

/// cellkeeperd as the outlets see it. Everything happens on the loop's thread.
class Daemon {
public:
    /// Called exactly once, perhaps before the command returns; within 25 s, or not at all if the
    /// bridge ends first.
    using Done = std::function<void(const std::expected<void, Refusal>&)>;

    virtual ~Daemon() = default;

    [[nodiscard]] virtual const Packs& packs() const = 0;
    [[nodiscard]] virtual const Packs& banks() const = 0;
    [[nodiscard]] virtual bool is_answering() const = 0;

    /// A pack or a bank; null if there is none of that name.
    [[nodiscard]] const Pack* find(const std::string& name) const {
        const Packs& among = packs().contains(name) ? packs() : banks();
        const auto found = among.find(name);
        return found != among.end() ? &found->second : nullptr;
    }

    /// By configuration key, as people write them: "20 mV". All or nothing.
    virtual void update_policy(const std::string& pack,
                               const std::map<std::string, std::string>& settings, Done done) = 0;
    virtual void reset_policy(const std::string& pack, Done done) = 0;
    virtual void balance(const std::string& pack, const std::vector<std::uint32_t>& cells,
                         std::uint32_t seconds, Done done) = 0;
    virtual void stop(const std::string& pack, Done done) = 0;
};

}  // namespace cellkeeper::bridge
