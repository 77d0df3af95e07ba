#pragma once

#include <expected>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "config/policy_schema.hpp"

namespace cellkeeper {

/// A client's change to one setting.
struct Override {
    PolicyValue value;
    std::optional<PolicyValue> file_value;  ///< what the file spelt out at the time

    bool operator==(const Override&) const = default;
};

using Overrides = std::map<std::string, Override>;  ///< by key

/// The content of <pack>.policy.json.
struct StoredPolicy {
    std::string chemistry;
    Overrides overrides;

    bool operator==(const StoredPolicy&) const = default;
};

std::string to_json(const StoredPolicy& stored);

/// Checks the form only, not keys or ranges. Every number comes back as a double.
std::expected<StoredPolicy, std::string> parse_stored_policy(std::string_view bytes);

}  // namespace cellkeeper
