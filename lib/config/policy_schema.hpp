#pragma once

#include <cstdint>
#include <expected>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>

#include "balance/policy.hpp"
#include "config/config.hpp"
#include "text/quantity.hpp"
#include "text/scalar.hpp"

namespace cellkeeper {

using PolicyValue = Scalar;

/// Which way a client may move a setting from the file's value.
enum class ClientMay { change, only_raise, only_lower };

/// The way in which a limit or a switch allows less to flow. A setting that only tunes has none.
/// False is lower than true, and an enumeration counts in its order.
enum class Safer { neither, higher, lower };

/// One key of the policy table, which is also one D-Bus property.
struct PolicySetting {
    using Field = std::variant<bool Policy::*, std::uint32_t Policy::*, double Policy::*,
                               Mode Policy::*, StrategyKind Policy::*>;

    std::string_view key;       ///< "start_delta"
    std::string_view property;  ///< "StartDelta"
    Field field;                ///< gives the type
    Unit unit = Unit::none;
    std::variant<double, PolicyValue (*)(const Hardware&)> default_value;
    std::variant<Range, Range (*)(const Hardware&)> range;  ///< numbers only
    Safer safer = Safer::neither;
    ClientMay client_may = ClientMay::change;

    [[nodiscard]] bool is_number() const;
    /// Empty unless it is chosen from a list.
    [[nodiscard]] Names choices() const;

    /// Such a setting is not undone along with others, since someone may be working on the cables.
    [[nodiscard]] bool blocks_a_fet() const;
    [[nodiscard]] PolicyValue get(const Policy& policy) const;

    /// Takes only what get() or convert() has returned.
    void set(Policy& policy, const PolicyValue& value) const;

    /// Whether the value would change the policy towards safety. Takes what set() does.
    [[nodiscard]] bool is_safer(const PolicyValue& value, const Policy& than) const;

    /// A number of either type, or text, as the setting's own type. Checks no range.
    [[nodiscard]] std::expected<PolicyValue, std::string> convert(const PolicyValue& given) const;

    /// The same, and a number must be within `allowed`.
    [[nodiscard]] std::expected<PolicyValue, std::string> accept(const PolicyValue& given,
                                                                 Range allowed) const;

    /// What the file may say; {0, 0} for a setting that is not a number.
    [[nodiscard]] Range file_range(const Hardware& hardware) const;

    /// What a client may ask for.
    [[nodiscard]] Range client_range(const PackConfig& pack) const;
};

std::span<const PolicySetting> policy_settings();

/// Null if there is none.
const PolicySetting* find_policy_setting(std::string_view key_or_property);

/// "20 mV", "true", "auto"
std::string to_text(const PolicySetting& setting, const PolicyValue& value);

Policy default_policy(const Hardware& hardware);

/// Two settings, each within its range, of which the lower has passed the upper; or one, named
/// twice, that the part cannot do.
struct PolicyConflict {
    std::string_view lower_key;
    std::string_view upper_key;
    std::string message;
};

std::optional<PolicyConflict> find_conflict(const Policy& policy, const Hardware& hardware);

}  // namespace cellkeeper
