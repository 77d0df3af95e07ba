#include "daemon/packs/learned_keeper.hpp"

#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "service/journal.hpp"

namespace cellkeeper {
namespace {

constexpr Duration checkpoint_interval = 30s;
constexpr double checkpoint_charge_step = 0.001;

}  // namespace

LearnedKeeper::LearnedKeeper(const PackConfig& pack, const Paths& paths, Platform& platform,
                             DiskWorker& worker)
    : name_(pack.name),
      platform_(platform),
      worker_(worker),
      store_(pack, paths.state_dir, paths.runtime_dir, platform.disk()) {}

void LearnedKeeper::load(const LearnedStore::Restore& restore) {
    store_.load(restore, platform_.moment());
    // In a job of its own, so that the pack does not wait for a write before it starts.
    worker_.post([this] {
        store_.set_unusable_aside();
        log_notices();
        return nullptr;
    });
}

void LearnedKeeper::finish() {
    store_.finish();
    log_notices();
}

bool LearnedKeeper::wants(double state_of_charge, const Moment& measured) const {
    return !offered_at_ || measured.shortest_since(*offered_at_) >= checkpoint_interval ||
           is_known(state_of_charge) != is_known(offered_charge_) ||
           std::abs(state_of_charge - offered_charge_) >= checkpoint_charge_step;
}

void LearnedKeeper::offer(LearnedStore::Snapshot snapshot) {
    offered_charge_ = snapshot.state_of_charge;
    offered_at_ = snapshot.measured;
    const std::scoped_lock lock(mutex_);
    snapshot.is_corrected |= snapshot_ && snapshot_->is_corrected;
    if (!std::exchange(snapshot_, std::move(snapshot))) {
        worker_.post([this] {
            keep_latest();
            return nullptr;
        });
    }
}

void LearnedKeeper::keep_latest() {
    std::unique_lock lock(mutex_);
    auto snapshot = std::exchange(snapshot_, std::nullopt).value();
    lock.unlock();
    store_.keep(std::move(snapshot));
    log_notices();
}

void LearnedKeeper::log_notices() {
    for (const std::string& notice : store_.take_notices()) {
        journal::warning(fmt::format("{}: {}", name_, notice));
    }
}

}  // namespace cellkeeper
