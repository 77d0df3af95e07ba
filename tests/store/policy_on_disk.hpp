#pragma once

#include <optional>
#include <utility>

#include "store/policy_store.hpp"

namespace cellkeeper {

/// A policy store with its file, and a disk that answers at once.
class PolicyOnDisk {
public:
    PolicyOnDisk(const PackConfig& pack, const std::filesystem::path& state_dir)
        : file_(state_dir, pack.name), store_(pack, file_.load()) {
        catch_up({});
    }

    [[nodiscard]] const Policy& policy() const { return store_.policy(); }
    std::vector<std::string> take_notices() { return store_.take_notices(); }

    PolicyStore::Outcome update(const PolicyChanges& changes, Instant now) {
        std::optional<PolicyStore::Outcome> outcome;
        store_.update(changes, [&](const auto& answer) { outcome = answer; });
        catch_up(now);
        return outcome.value();
    }

    PolicyStore::Outcome reset(Instant now) {
        std::optional<PolicyStore::Outcome> outcome;
        store_.reset([&](const auto& answer) { outcome = answer; });
        catch_up(now);
        return outcome.value();
    }

    void rebase(PackConfig pack) {
        store_.rebase(std::move(pack));
        catch_up({});
    }

    void catch_up(Instant now) {
        while (const auto write = store_.begin_write(now)) {
            store_.end_write(file_.save(*write), now);
        }
    }

private:
    PolicyFile file_;
    PolicyStore store_;
};

}  // namespace cellkeeper
