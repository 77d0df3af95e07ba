#pragma once

#include <expected>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "store/stored_policy.hpp"

// How clients' changes combine with the configuration file's policy.
namespace cellkeeper {

struct Refusal {
    enum class Kind { invalid_value, unknown_setting, rate_limited, storage };

    Kind kind;
    std::string message;
};

/// New values, by key or by property name.
using PolicyChanges = std::map<std::string, PolicyValue>;

[[nodiscard]] Policy with_overrides(Policy policy, const Overrides& overrides);

/// The overrides after the changes, if the file allows every one of them.
std::expected<Overrides, Refusal> with_changes(const PackConfig& pack, Overrides overrides,
                                               const PolicyChanges& changes);

/// Makes those of the changes that are towards safety, and leaves the others out.
void tighten(const PackConfig& pack, Overrides& overrides, const PolicyChanges& changes);

[[nodiscard]] Overrides only_fet_blocks(Overrides overrides);

using Dropped = std::function<void(const std::string& key, std::string_view reason)>;

/// Drops each override that was made under another value in the file, or no longer fits it.
void let_the_file_win(const PackConfig& pack, Overrides& overrides, const Dropped& dropped);

}  // namespace cellkeeper
