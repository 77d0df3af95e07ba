#include "store/learned_store.hpp"

#include <utility>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

bool same_cells(const StoredLearned& one, const StoredLearned& other) {
    return one.chemistry == other.chemistry && one.cell_count == other.cell_count;
}

/// The charge was counted against the wrong capacity, so it is only a first guess. The cells'
/// differences are shares of the capacity, and hold.
Learned for_new_capacity(Learned learned, const PackModel& model) {
    if (model.curve && !learned.imbalance.means.empty()) {
        const auto counted =
            std::exchange(learned.charge, ChargeFilter(*model.curve, model.capacity_ah).memory());
        learned.charge.state_of_charge = counted.state_of_charge;
        learned.charge.hysteresis = counted.hysteresis;
        learned.rest.excess_ah.assign(learned.rest.excess_ah.size(), 0);
    }
    return learned;
}

}  // namespace

LearnedStore::LearnedStore(const PackConfig& pack, const std::filesystem::path& state_dir,
                           const std::filesystem::path& runtime_dir, Disk& files)
    : files_(files),
      model_(pack.hardware.model()),
      disk_{state_dir / (pack.name + ".learned.json")},
      state_{.chemistry = std::string(traits_of(pack.hardware.chemistry).name),
             .cell_count = static_cast<double>(pack.hardware.setup.cell_count()),
             .capacity_ah = pack.hardware.capacity_ah} {
    if (!runtime_dir.empty()) {
        checkpoint_ = Copy{runtime_dir / (pack.name + ".checkpoint.json")};
    }
}

void LearnedStore::load(const Restore& restore, const Moment& now) {
    const auto on_disk = read(disk_);
    const auto recent = checkpoint_ ? read(*checkpoint_) : std::nullopt;
    const bool recent_is_newer = recent && (!on_disk || now.shortest_since(recent->measured) <
                                                            now.shortest_since(on_disk->measured));

    // Keep the write budget even when the stored estimate is discarded.
    if (const auto& newest = recent_is_newer ? recent : on_disk) {
        state_.schedule = newest->schedule;
        state_.schedule.pass(now.shortest_since(newest->measured));
    }
    state_.measured = now;

    const bool on_disk_fits = on_disk && same_cells(*on_disk, state_);
    const bool took_recent =
        recent_is_newer && checkpoint_ && take_up(*checkpoint_, *recent, restore, now);
    if (on_disk && (!took_recent || !on_disk_fits)) {
        take_up(disk_, *on_disk, restore, now);
    }
    if (!on_disk || disk_.unusable || on_disk->capacity_ah != state_.capacity_ah ||
        !now.in_same_boot_as(on_disk->measured)) {
        state_.schedule.since_write_s = unknown;
    }
}

std::optional<StoredLearned> LearnedStore::read(Copy& copy) {
    if (!files_.has(copy.path)) {
        return std::nullopt;
    }
    try {
        auto stored = parse_stored_learned(files_.read(copy.path, max_bytes));
        if (stored) {
            return std::move(*stored);
        }
        condemn(copy, stored.error());
    } catch (const FileError& error) {
        condemn(copy, error.what());
    }
    return std::nullopt;
}

bool LearnedStore::take_up(Copy& copy, const StoredLearned& stored, const Restore& restore,
                           const Moment& now) {
    const bool same_capacity = stored.capacity_ah == state_.capacity_ah;
    if (!same_cells(stored, state_)) {
        condemn(copy, fmt::format("it is of another pack, with {:g} {} cells", stored.cell_count,
                                  in_quotes(stored.chemistry)));
    } else if (!(same_capacity ? restore(stored.learned, now.longest_since(stored.measured))
                               : restore(for_new_capacity(stored.learned, model_), std::nullopt))) {
        condemn(copy, "it holds impossible values");
    } else if (!same_capacity) {
        notices_.push_back(
            fmt::format("the capacity has changed from {:g} Ah to {:g} Ah, so it and the state of "
                        "charge are learned anew",
                        stored.capacity_ah, state_.capacity_ah));
    }
    return !copy.unusable;
}

void LearnedStore::condemn(Copy& copy, const std::string& reason) {
    copy.unusable = true;
    notices_.push_back(fmt::format("{} is unusable ({})", printable(copy.path.native()), reason));
}

void LearnedStore::set_unusable_aside() {
    if (checkpoint_ && checkpoint_->unusable) {
        attempt(*checkpoint_, [this] { move_aside(*checkpoint_); });
    }
    if (disk_.unusable) {
        attempt(disk_, [this] { move_aside(disk_); });
    }
}

void LearnedStore::keep(Snapshot snapshot) {
    state_.schedule.pass(snapshot.measured.shortest_since(state_.measured));
    state_.measured = std::move(snapshot.measured);
    state_.learned = std::move(snapshot.learned);
    state_of_charge_ = snapshot.state_of_charge;
    disk_is_stale_ = true;
    if (snapshot.is_corrected) {
        state_.schedule.since_write_s = unknown;
    }

    if (state_.schedule.is_due(state_of_charge_)) {
        write_to_disk();
    } else {
        write_checkpoint();
    }
}

void LearnedStore::finish() {
    if (disk_is_stale_ && state_.schedule.allows_last_write()) {
        write_to_disk();
    }
}

std::vector<std::string> LearnedStore::take_notices() {
    return std::exchange(notices_, {});
}

void LearnedStore::write_to_disk() {
    state_.schedule.count_write(state_of_charge_);
    write_checkpoint();  // first, since the disk may be slow
    write(disk_);
    disk_is_stale_ = disk_.failing;
}

void LearnedStore::write_checkpoint() {
    if (checkpoint_) {
        write(*checkpoint_);
    }
}

void LearnedStore::write(Copy& copy) {
    attempt(copy, [&] {
        move_aside(copy);
        files_.write(copy.path, to_json(state_));
        if (std::exchange(copy.failing, false)) {
            notices_.push_back(printable(copy.path.native()) + " can be written again");
        }
    });
}

void LearnedStore::move_aside(Copy& copy) {
    if (const auto aside = copy.unusable ? files_.set_aside(copy.path) : std::nullopt) {
        notices_.push_back("the unusable state is kept as " + printable(aside->native()));
    }
    copy.unusable = false;
}

void LearnedStore::attempt(Copy& copy, const std::function<void()>& action) {
    try {
        action();
    } catch (const FileError& error) {
        if (!std::exchange(copy.failing, true)) {
            notices_.push_back(
                fmt::format("{}; balancing goes on, but what is learned may not survive a restart",
                            error.what()));
        }
    }
}

}  // namespace cellkeeper
