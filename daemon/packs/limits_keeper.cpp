#include "daemon/packs/limits_keeper.hpp"

#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "service/journal.hpp"

namespace cellkeeper {
namespace {

constexpr Duration limits_checkpoint_interval = 5s;
constexpr double checkpoint_voltage_step_v = 0.1;
constexpr Duration usual_disk_interval = 6h;

bool differs(const FlowLimit& saved, const FlowLimit& latest) {
    return saved.current_a != latest.current_a || saved.is_cut_off != latest.is_cut_off ||
           (saved.valid_for_s > 0) != (latest.valid_for_s > 0);
}

bool needs_checkpoint(const ChargeLimits& saved, const ChargeLimits& latest) {
    return differs(saved.charge, latest.charge) || differs(saved.discharge, latest.discharge) ||
           saved.stage != latest.stage ||
           std::abs(saved.charge_voltage_v - latest.charge_voltage_v) > checkpoint_voltage_step_v ||
           (latest.is_fresh && latest.at - saved.at >= limits_checkpoint_interval);
}

}  // namespace

LimitedPack limited_pack(const Hardware& hardware) {
    const PartTraits& part = hardware.part->traits();
    return {.chemistry = hardware.chemistry,
            .cell_count = hardware.setup.cell_count(),
            .capacity_ah = hardware.capacity_ah,
            .measures_current = part.measures_current(),
            .has_fets = hardware.setup.enables_fets() || part.is_gauge()};
}

std::optional<StoredLimits> load_limits(const PackConfig& pack, const Paths& paths,
                                        Platform& platform) {
    if (!pack.limits) {
        return std::nullopt;
    }
    std::vector<std::string> notices;
    auto stored = LimitsStore(pack, paths.state_dir, paths.runtime_dir, platform.disk())
                      .load(platform.moment(), notices);
    for (const std::string& notice : notices) {
        journal::warning(fmt::format("{}: {}", pack.name, notice));
    }
    return stored;
}

LimitsKeeper::LimitsKeeper(const PackConfig& pack, const std::optional<StoredLimits>& stored,
                           const Paths& paths, Platform& platform, DiskWorker& worker)
    : name_(pack.name),
      platform_(platform),
      worker_(worker),
      store_(pack, paths.state_dir, paths.runtime_dir, platform.disk()),
      has_checkpoint_(!paths.runtime_dir.empty()),
      updated_(platform.moment()),
      written_to_disk_at_(platform.now()) {
    configure(pack);
    if (limiter_ && stored) {
        if (!limiter_->restore(stored->memory, updated_.longest_since(stored->saved))) {
            journal::warning(name_ +
                             ": the stored limits hold impossible values, and are not used");
        }
        stage_on_disk_ = limiter_->limits().stage;
    }
}

void LimitsKeeper::configure(const PackConfig& pack) {
    is_in_bank_ = !pack.bank.empty();
    if (!pack.limits) {
        limiter_.reset();
    } else if (limiter_) {
        limiter_->set_settings(*pack.limits);
    } else {
        limiter_.emplace(*pack.limits, limited_pack(pack.hardware), platform_.now());
    }
}

void LimitsKeeper::update(const PackStatus& status, const Policy& policy, Instant now) {
    if (!limiter_) {
        return;
    }
    limiter_->set_orders({.blocks_charge = policy.block_charge,
                          .blocks_discharge = policy.block_discharge,
                          .is_in_bank = is_in_bank_,
                          .is_out_of_service = policy.out_of_service});
    limiter_->update(status, now);
    updated_ = platform_.moment();

    const ChargeLimits& latest = limiter_->limits();
    const bool disk_is_due =
        !is_saving_ && (now - written_to_disk_at_ >= usual_disk_interval ||
                        (latest.stage != stage_on_disk_ && stage_writes_.take(now) == 0s));
    if (disk_is_due || (!is_saving_ && has_checkpoint_ && needs_checkpoint(saved_, latest))) {
        save(disk_is_due);
    }
}

void LimitsKeeper::finish() {
    if (limiter_) {
        save(true);
    }
}

void LimitsKeeper::save(bool on_disk_too) {
    saved_ = limiter_->limits();
    if (on_disk_too) {
        stage_on_disk_ = saved_.stage;
        written_to_disk_at_ = saved_.at;
    }
    is_saving_ = true;
    worker_.post([this, memory = limiter_->memory(), moment = updated_, on_disk_too] {
        return [this, failure = failure_of([&] { store_.save(memory, moment, on_disk_too); })] {
            is_saving_ = false;
            if (!std::exchange(saving_fails_, !failure.empty()) && saving_fails_) {
                journal::warning(
                    fmt::format("{}: {}; the limits may not survive a restart", name_, failure));
            }
        };
    });
}

}  // namespace cellkeeper
