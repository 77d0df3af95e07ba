#include "config/policy_store.hpp"

#include <set>
#include <system_error>
#include <utility>

#include <fmt/core.h>

#include "config/files.hpp"
#include "config/keys.hpp"
#include "config/text.hpp"

namespace cellkeeper {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_stored_bytes = std::size_t{64} * 1024;

// A client in a loop must not wear out an SD card.
constexpr int write_burst = 120;
constexpr Duration write_interval = 10s;

std::unexpected<Refusal> refuse(Refusal::Kind kind, std::string message) {
    return std::unexpected(Refusal{kind, std::move(message)});
}

std::unexpected<Refusal> refuse_unknown(std::string_view name) {
    const Names keys = keys_of("policy");
    const auto meant = nearest_name(name, keys);
    return refuse(Refusal::Kind::unknown_setting,
                  fmt::format("there is no setting {}; {}", in_quotes(name),
                              meant ? fmt::format("did you mean {}?", *meant)
                                    : "the settings are " + joined(keys)));
}

std::string_view chemistry_of(const PackConfig& pack) {
    return traits_of(pack.hardware.chemistry).name;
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

Policy with_overrides(Policy policy, const Overrides& overrides) {
    for (const auto& [key, change] : overrides) {
        find_policy_setting(key)->set(policy, change.value);
    }
    return policy;
}

std::expected<StoredPolicy, std::string> read_stored_policy(const fs::path& path) {
    try {
        return parse_stored_policy(read_file(path, max_stored_bytes));
    } catch (const FileError& error) {
        return std::unexpected(error.what());
    }
}

}  // namespace

PolicyStore::PolicyStore(PackConfig pack, fs::path state_dir)
    : pack_(std::move(pack)),
      path_(std::move(state_dir)),
      policy_(pack_.policy),
      writes_(write_burst, write_interval) {
    path_ /= pack_.name + ".policy.json";
    load();
}

std::expected<void, Refusal> PolicyStore::update(const std::map<std::string, PolicyValue>& changes,
                                                 Instant now) {
    Overrides overrides = overrides_;
    std::set<std::string> seen;
    for (const auto& [name, given] : changes) {
        const PolicySetting* setting = find_policy_setting(name);
        if (!setting) {
            return refuse_unknown(name);
        }
        const std::string key(setting->key);
        if (!seen.insert(key).second) {
            return refuse(
                Refusal::Kind::invalid_value,
                fmt::format("{} and {} are one setting; give it once", key, setting->property));
        }
        const auto change = make_override(pack_, *setting, given);
        if (!change) {
            return refuse(Refusal::Kind::invalid_value,
                          fmt::format("{}: {}", name, change.error()));
        }
        if (change->value == setting->get(policy_)) {
            continue;
        }
        overrides.erase(key);
        if (change->value != setting->get(pack_.policy)) {
            overrides.emplace(key, *change);
        }
    }
    if (const auto conflict =
            find_conflict(with_overrides(pack_.policy, overrides), pack_.hardware)) {
        return refuse(Refusal::Kind::invalid_value, conflict->message);
    }
    return commit(std::move(overrides), now);
}

std::expected<void, Refusal> PolicyStore::reset(Instant now) {
    return commit({}, now);
}

void PolicyStore::rebase(PackConfig pack) {
    const std::string_view earlier_chemistry = chemistry_of(pack_);
    pack_ = std::move(pack);
    let_the_file_win(earlier_chemistry);
}

std::vector<std::string> PolicyStore::take_notices() {
    return std::exchange(notices_, {});
}

void PolicyStore::load() {
    std::error_code ignored;
    if (fs::symlink_status(path_, ignored).type() == fs::file_type::not_found) {
        return;
    }
    auto stored = read_stored_policy(path_);
    if (!stored) {
        const std::string cause = stored.error();
        stored = read_stored_policy(spare_path());
        notices_.push_back(
            fmt::format("{} is unusable ({}); {} applies", printable(path_.native()), cause,
                        stored ? "its spare copy" : "the configuration file's policy"));
        damaged_file_in_place_ = true;
        disk_is_stale_ = stored.has_value();
    }
    if (stored) {
        overrides_ = std::move(stored->overrides);
        let_the_file_win(stored->chemistry);
        return;
    }
    try {
        set_damaged_file_aside();
    } catch (const FileError& error) {
        notices_.emplace_back(error.what());
    }
}

fs::path PolicyStore::spare_path() const {
    return path_.native() + ".spare";
}

void PolicyStore::set_damaged_file_aside() {
    if (const auto aside = set_aside(path_)) {
        notices_.push_back("the unusable stored policy is kept as " + printable(aside->native()));
    }
    damaged_file_in_place_ = false;
}

void PolicyStore::let_the_file_win(std::string_view stored_chemistry) {
    for (const auto& [key, earlier] : Overrides(overrides_)) {
        if (stored_chemistry != chemistry_of(pack_)) {
            drop(key, "the chemistry has changed");
        } else if (const auto renewed = renew(pack_, key, earlier)) {
            overrides_[key] = *renewed;
        } else {
            drop(key, renewed.error());
        }
    }
    // The file alone has no conflict, so each turn drops an override.
    while (const auto conflict =
               find_conflict(with_overrides(pack_.policy, overrides_), pack_.hardware)) {
        const std::string lower(conflict->lower_key);
        const std::string key =
            overrides_.contains(lower) ? lower : std::string(conflict->upper_key);
        if (!overrides_.contains(key)) {
            break;
        }
        drop(key, conflict->message);
    }
    policy_ = with_overrides(pack_.policy, overrides_);
    try {
        if (disk_is_stale_) {
            save(overrides_);
        }
    } catch (const FileError& error) {
        notices_.emplace_back(error.what());
    }
}

void PolicyStore::drop(const std::string& key, std::string_view reason) {
    notices_.push_back(fmt::format("dropped the stored change to {}: {}", in_quotes(key), reason));
    overrides_.erase(key);
    disk_is_stale_ = true;
}

void PolicyStore::save(const Overrides& overrides) {
    // The spare comes first: a refused change must never be in the file that counts.
    const std::string bytes = to_json({std::string(chemistry_of(pack_)), overrides});
    write_file_atomically(spare_path(), bytes);
    try {
        if (damaged_file_in_place_) {
            set_damaged_file_aside();
        }
        write_file_atomically(path_, bytes);
    } catch (const FileError&) {
        if (std::error_code ignored; overrides != overrides_) {
            fs::remove(spare_path(), ignored);
        }
        throw;
    }
    disk_is_stale_ = false;
}

std::expected<void, Refusal> PolicyStore::commit(Overrides overrides, Instant now) {
    if (overrides == overrides_ && !disk_is_stale_) {
        return {};
    }
    // A write that fails wears the card too.
    if (const Duration wait = writes_.take(now); wait > 0s) {
        return refuse(
            Refusal::Kind::rate_limited,
            fmt::format("too many changes: {} at once are allowed, then one every {:.0f} s; "
                        "try again in {} s",
                        write_burst, to_seconds(write_interval),
                        std::chrono::ceil<std::chrono::seconds>(wait).count()));
    }
    try {
        save(overrides);
    } catch (const FileError& error) {
        return refuse(Refusal::Kind::storage, error.what());
    }
    overrides_ = std::move(overrides);
    policy_ = with_overrides(pack_.policy, overrides_);
    return {};
}

}  // namespace cellkeeper
