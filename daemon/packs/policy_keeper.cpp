#include "daemon/packs/policy_keeper.hpp"

#include <utility>

#include <fmt/core.h>

#include "service/journal.hpp"

namespace cellkeeper {
namespace {

std::string differences(const Policy& before, const Policy& after) {
    std::string text;
    for (const PolicySetting& setting : policy_settings()) {
        if (setting.get(after) != setting.get(before)) {
            text += fmt::format("{}{} from {} to {}", text.empty() ? "" : ", ", setting.key,
                                to_text(setting, setting.get(before)),
                                to_text(setting, setting.get(after)));
        }
    }
    return text;
}

}  // namespace

PolicyKeeper::PolicyKeeper(const PackConfig& pack, LoadedPolicy loaded, Platform& platform,
                           DiskWorker& worker, Adopt adopt)
    : name_(pack.name),
      platform_(platform),
      worker_(worker),
      file_(std::move(loaded.file)),
      store_(pack, std::move(loaded.content)),
      adopt_(std::move(adopt)),
      adopted_(store_.policy()) {}

void PolicyKeeper::update(PolicyChanges changes, const Caller& caller, PolicyStore::Answer answer) {
    store_.update(std::move(changes), adopting(caller, std::move(answer)));
    adopt_at_once(caller);
}

void PolicyKeeper::reset(const Caller& caller, PolicyStore::Answer answer) {
    store_.reset(adopting(caller, std::move(answer)));
    adopt_at_once(caller);
}

void PolicyKeeper::rebase(const PackConfig& pack) {
    store_.rebase(pack);
    adopt(caller_named("the reloaded file"));
}

void PolicyKeeper::close() {
    store_.close();
}

Instant PolicyKeeper::work() {
    if (auto write = store_.begin_write(platform_.now())) {
        worker_.post([this, write = std::move(*write)] {
            return
                [this, written = file_.save(write)] { store_.end_write(written, platform_.now()); };
        });
    }
    for (const std::string& notice : store_.take_notices()) {
        journal::warning(fmt::format("{}: {}", name_, notice));
    }
    return store_.retry_at();
}

PolicyStore::Answer PolicyKeeper::adopting(const Caller& caller, PolicyStore::Answer answer) {
    return [this, caller, answer = std::move(answer)](const PolicyStore::Outcome& outcome) {
        if (outcome) {
            adopt(caller);
        }
        answer(outcome);
    };
}

/// No limit on writes holds back a change towards safety, so its log lines need their own.
void PolicyKeeper::adopt_at_once(const Caller& caller) {
    if (store_.policy() != adopted_) {
        adopt(unstored_lines_.take(platform_.now()) > 0s ? Caller() : caller);
    }
}

/// Without a caller, nothing is logged.
void PolicyKeeper::adopt(const Caller& caller) {
    if (store_.policy() == adopted_) {
        return;
    }
    const Policy before = std::exchange(adopted_, store_.policy());
    adopt_();
    if (caller) {
        caller([pack = name_, changes = differences(before, adopted_)](const std::string& name) {
            journal::info(fmt::format("{}: policy changed by {}: {}", pack, name, changes));
        });
    }
}

}  // namespace cellkeeper
