#include "store/overrides.hpp"

#include <set>
#include <utility>

#include <fmt/core.h>

#include "config/keys.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

std::unexpected<Refusal> refuse_value(std::string message) {
    return std::unexpected(Refusal{Refusal::Kind::invalid_value, std::move(message)});
}

std::unexpected<Refusal> refuse_unknown(std::string_view name) {
    const Names keys = keys_of("policy");
    const auto meant = nearest_name(name, keys);
    return std::unexpected(Refusal{Refusal::Kind::unknown_setting,
                                   fmt::format("there is no setting {}; {}", in_quotes(name),
                                               meant ? fmt::format("did you mean {}?", *meant)
                                                     : "the settings are " + joined(keys))});
}

/// What a client's value becomes, if the file allows it.
std::expected<Override, std::string> make_override(const PackConfig& pack,
                                                   const PolicySetting& setting,
                                                   const PolicyValue& given) {
    const auto value = setting.accept(given, setting.client_range(pack));
    if (!value) {
        const bool loosens = setting.accept(given, setting.file_range(pack.hardware)).has_value();
        return std::unexpected(
            value.error() + (loosens ? "; only the configuration file can loosen this limit" : ""));
    }
    Override change{.value = *value};
    if (pack.policy_keys_in_file.contains(std::string(setting.key))) {
        change.file_value = setting.get(pack.policy);
    }
    return change;
}

/// An earlier override, if it still stands under this file.
std::expected<Override, std::string> renew(const PackConfig& pack, const std::string& key,
                                           const Override& earlier) {
    const PolicySetting* setting = find_policy_setting(key);
    if (!setting || setting->key != key) {
        return std::unexpected("there is no such setting");
    }
    const bool in_file = pack.policy_keys_in_file.contains(key);
    if (in_file != earlier.file_value.has_value() ||
        (earlier.file_value &&
         setting->convert(*earlier.file_value) != setting->get(pack.policy))) {
        return std::unexpected("the configuration file's value has been edited");
    }
    return make_override(pack, *setting, earlier.value);
}

std::optional<PolicyConflict> conflict_under(const PackConfig& pack, const Overrides& overrides) {
    return find_conflict(with_overrides(pack.policy, overrides), pack.hardware);
}

}  // namespace

Policy with_overrides(Policy policy, const Overrides& overrides) {
    for (const auto& [key, change] : overrides) {
        find_policy_setting(key)->set(policy, change.value);
    }
    return policy;
}

std::expected<Overrides, Refusal> with_changes(const PackConfig& pack, Overrides overrides,
                                               const PolicyChanges& changes) {
    const Policy before = with_overrides(pack.policy, overrides);
    std::set<std::string> seen;
    for (const auto& [name, given] : changes) {
        const PolicySetting* setting = find_policy_setting(name);
        if (!setting) {
            return refuse_unknown(name);
        }
        const std::string key(setting->key);
        if (!seen.insert(key).second) {
            return refuse_value(
                fmt::format("{} and {} are one setting; give it once", key, setting->property));
        }
        const auto change = make_override(pack, *setting, given);
        if (!change) {
            return refuse_value(fmt::format("{}: {}", name, change.error()));
        }
        if (change->value == setting->get(before)) {
            continue;
        }
        overrides.erase(key);
        if (change->value != setting->get(pack.policy)) {
            overrides.emplace(key, *change);
        }
    }
    if (const auto conflict = conflict_under(pack, overrides)) {
        return refuse_value(conflict->message);
    }
    return overrides;
}

void tighten(const PackConfig& pack, Overrides& overrides, const PolicyChanges& changes) {
    for (const auto& [name, given] : changes) {
        const PolicySetting& setting = *find_policy_setting(name);
        const auto value = setting.convert(given);
        if (!value || !setting.is_safer(*value, with_overrides(pack.policy, overrides))) {
            continue;
        }
        if (auto tighter = with_changes(pack, overrides, {{name, given}})) {
            overrides = std::move(*tighter);
        }
    }
}

Overrides only_fet_blocks(Overrides overrides) {
    std::erase_if(overrides, [](const auto& entry) {
        const PolicySetting* setting = find_policy_setting(entry.first);
        return !setting || !setting->blocks_a_fet();
    });
    return overrides;
}

void let_the_file_win(const PackConfig& pack, Overrides& overrides, const Dropped& dropped) {
    for (const auto& [key, earlier] : std::exchange(overrides, {})) {
        if (const auto renewed = renew(pack, key, earlier)) {
            overrides.emplace(key, *renewed);
        } else {
            dropped(key, renewed.error());
        }
    }
    // This ends: each pass drops an override, and the file by itself has no conflict.
    while (const auto conflict = conflict_under(pack, overrides)) {
        const std::string lower(conflict->lower_key);
        const std::string key =
            overrides.contains(lower) ? lower : std::string(conflict->upper_key);
        if (overrides.erase(key) == 0) {
            break;
        }
        dropped(key, conflict->message);
    }
}

}  // namespace cellkeeper
