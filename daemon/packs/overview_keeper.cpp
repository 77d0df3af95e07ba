#include "daemon/packs/overview_keeper.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

#include <fmt/core.h>

#include "service/journal.hpp"

namespace cellkeeper {
namespace {

/// Gathers related events into one write, and outlasts a daemon that crashes at every start.
constexpr Duration log_write_delay = 30s;
constexpr Duration info_write_delay = 6h;

PackLayout layout_of(const PackConfig& pack) {
    const Hardware& hardware = pack.hardware;
    PackLayout layout{.name = pack.name,
                      .chemistry = hardware.chemistry,
                      .capacity_ah = hardware.capacity_ah,
                      .chips = hardware.setup.chips(),
                      .measures_current = hardware.part->traits().measures_current()};
    for (const Thermistor& ntc : hardware.setup.thermistors) {
        layout.sensor_chips.push_back(ntc.chip);
    }
    return layout;
}

std::int32_t local_day(double since_epoch_s) {
    const auto seconds = static_cast<std::time_t>(since_epoch_s);
    std::tm date{};
    ::localtime_r(&seconds, &date);
    return ((date.tm_year + 1900) * 100 + date.tm_mon + 1) * 100 + date.tm_mday;
}

}  // namespace

std::optional<OverviewMemory> load_overview(const PackConfig& pack, const Paths& paths,
                                            Platform& platform) {
    ::tzset();  // reads the time zone's file, which the main thread must not wait for
    std::vector<std::string> notices;
    auto stored = OverviewStore(pack.name, paths.state_dir, platform.disk()).load(notices);
    for (const std::string& notice : notices) {
        journal::warning(fmt::format("{}: {}", pack.name, notice));
    }
    return stored;
}

OverviewKeeper::OverviewKeeper(const PackConfig& pack, const std::optional<OverviewMemory>& stored,
                               const Paths& paths, Platform& platform, DiskWorker& worker)
    : name_(pack.name),
      platform_(platform),
      worker_(worker),
      store_(pack.name, paths.state_dir, platform.disk()),
      overview_(layout_of(pack), stored, wall_time()),
      save_by_(platform.now() + log_write_delay) {}

WallTime OverviewKeeper::wall_time() const {
    const double since_epoch_s = platform_.moment().since_epoch_s;
    return {platform_.now(), since_epoch_s, local_day(since_epoch_s)};
}

void OverviewKeeper::update(const PackCondition& condition) {
    const WallTime now = wall_time();
    const std::int32_t day_before = overview_.day_start().day;
    const EventLog::News news = overview_.update(condition, now);

    has_unsaved_critical_ = has_unsaved_critical_ || news.has_new_critical;
    if (news.most_severe > Severity::info || overview_.day_start().day != day_before) {
        save_by_ = std::min(save_by_, now.steady + log_write_delay);
    } else if (news.most_severe) {
        save_by_ = std::min(save_by_, now.steady + info_write_delay);
    }
    if (!is_saving_ && ((has_unsaved_critical_ && critical_writes_.take(now.steady) == 0s) ||
                        (now.steady >= save_by_ && other_writes_.take(now.steady) == 0s))) {
        save();
    }
}

void OverviewKeeper::finish() {
    overview_.stop(wall_time());
    save();
}

void OverviewKeeper::save() {
    save_by_ = Instant::max();
    has_unsaved_critical_ = false;
    is_saving_ = true;
    worker_.post([this, memory = overview_.memory()] {
        return [this, failure = failure_of([&] { store_.save(memory); })] {
            is_saving_ = false;
            if (!failure.empty()) {
                save_by_ = platform_.now();
            }
            if (!std::exchange(saving_fails_, !failure.empty()) && saving_fails_) {
                journal::warning(
                    fmt::format("{}: {}; the log may not survive a restart", name_, failure));
            }
        };
    });
}

}  // namespace cellkeeper
