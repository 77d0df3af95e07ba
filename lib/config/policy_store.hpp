#pragma once

#include <expected>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "config/config.hpp"
#include "config/policy_schema.hpp"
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
    PackConfig pack_;
    Policy policy_;
};

}  // namespace cellkeeper
