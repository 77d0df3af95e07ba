#pragma once

#include <expected>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "config/config.hpp"
#include "config/policy_schema.hpp"
#include "config/rate_limit.hpp"
#include "config/stored_policy.hpp"
#include "core/clock.hpp"

namespace cellkeeper {

struct Refusal {
    enum class Kind { invalid_value, unknown_setting, rate_limited, storage };

    Kind kind;
    std::string message;
};

/// One pack's policy: the file's, under the changes that clients have made. Not thread-safe.
class PolicyStore {
public:
    /// Trouble with the stored changes or their directory is a notice, never an exception.
    PolicyStore(PackConfig pack, std::filesystem::path state_dir);

    [[nodiscard]] const Policy& policy() const { return policy_; }

    /// All or nothing, and on disk before it returns. By key or by property name.
    std::expected<void, Refusal> update(const std::map<std::string, PolicyValue>& changes,
                                        Instant now);

    /// Back to the file.
    std::expected<void, Refusal> reset(Instant now);

    /// Takes the same pack from a reloaded file. Where the file has changed, it wins.
    void rebase(PackConfig pack);

    /// Lines for the journal, each given out once.
    std::vector<std::string> take_notices();

private:
    void load();
    void set_damaged_file_aside();
    [[nodiscard]] std::filesystem::path spare_path() const;
    void let_the_file_win(std::string_view stored_chemistry);
    void drop(const std::string& key, std::string_view reason);
    void save(const Overrides& overrides);
    std::expected<void, Refusal> commit(Overrides overrides, Instant now);

    PackConfig pack_;
    std::filesystem::path path_;
    Overrides overrides_;
    Policy policy_;
    std::vector<std::string> notices_;
    bool damaged_file_in_place_ = false;  ///< it must be moved before anything is written
    bool disk_is_stale_ = false;          ///< it may hold other overrides than ours
    RateLimit writes_;
};

}  // namespace cellkeeper
