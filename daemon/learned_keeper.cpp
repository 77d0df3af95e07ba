#include "learned_keeper.hpp"

#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "config_file.hpp"
#include "service/journal.hpp"

namespace cellkeeper {
namespace {

constexpr Duration checkpoint_interval = 30s;
constexpr double checkpoint_charge_step = 0.001;

}  // namespace

LearnedKeeper::LearnedKeeper(const PackConfig& pack, const std::filesystem::path& state_dir,
                             const Events& events)
    : name_(pack.name), events_(events), store_(pack, state_dir, runtime_directory()) {}

LearnedKeeper::~LearnedKeeper() {
    if (thread_.joinable()) {
        ask_to_finish();
        thread_.join();
    }
}

void LearnedKeeper::start(const LearnedStore::Restore& restore) {
    store_.load(restore, Moment::now());
    running_ = true;
    thread_ = std::thread(&LearnedKeeper::run, this);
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
    snapshot_ = std::move(snapshot);
    offered_.notify_one();
}

void LearnedKeeper::ask_to_finish() {
    const std::scoped_lock lock(mutex_);
    finishing_ = true;
    offered_.notify_one();
}

void LearnedKeeper::run() {
    store_.set_unusable_aside();
    for (;;) {
        log_notices();
        std::unique_lock lock(mutex_);
        offered_.wait(lock, [this] { return snapshot_ || finishing_; });
        auto snapshot = std::exchange(snapshot_, std::nullopt);
        lock.unlock();
        if (!snapshot) {
            break;
        }
        store_.keep(std::move(*snapshot));
    }
    store_.finish();
    log_notices();
    running_ = false;
    events_.wake();
}

void LearnedKeeper::log_notices() {
    for (const std::string& notice : store_.take_notices()) {
        journal::warning(fmt::format("{}: {}", name_, notice));
    }
}

}  // namespace cellkeeper
