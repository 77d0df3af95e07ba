#include "daemon/packs/safe_stop.hpp"

#include <algorithm>
#include <iterator>
#include <span>

#include <fmt/core.h>
#include <sysexits.h>

#include "daemon/packs/config_file.hpp"
#include "daemon/packs/record_keeper.hpp"
#include "daemon/packs/stopper.hpp"
#include "service/journal.hpp"

namespace cellkeeper {
namespace {

/// A cell that goes on bleeding is worse than a few seconds' delay.
constexpr unsigned max_attempts = 5;
constexpr Duration attempt_pause = 200ms;

struct Finding {
    bool is_stopped = false;
    bool has_owner = false;
};

Finding stop_place(const RecordedPacks& packs, Platform& platform) {
    const std::string& name = packs.front().config.name;
    Ownership ownership = Ownership::exclusive;
    for (unsigned attempt = 1;; ++attempt) {
        const auto outcome = try_to_stop(packs, platform, ownership);
        if (outcome) {
            journal::info(fmt::format("{}: {}", name, describe(*outcome)));
            return {.is_stopped = true, .has_owner = ownership == Ownership::none};
        }
        const DeviceError& error = outcome.error();
        if (error.fault() == DeviceFault::in_use && ownership == Ownership::exclusive) {
            // The owner may be hung. If it is alive, it starts the bleeders again itself.
            journal::warning(
                fmt::format("{}: {}; stopping the bleeders all the same", name, error.what()));
            ownership = Ownership::none;
        } else if (attempt >= max_attempts) {
            journal::error(fmt::format("{}: cannot stop the bleeders: {}", name, error.what()));
            return {.has_owner = ownership == Ownership::none};
        }
        platform.clock().sleep_for(attempt_pause);
    }
}

/// What is still owed goes on the card too, since systemd may now delete the runtime directory.
void update_record(const Record& record, std::span<const Finding> findings, const Paths& paths,
                   Disk& disk) {
    if (record.places.empty() || !record.unreadable.empty() ||
        std::ranges::any_of(findings, &Finding::has_owner)) {
        return;
    }
    RecordedPacks owed;
    for (std::size_t place = 0; place < record.places.size(); ++place) {
        if (!findings[place].is_stopped) {
            std::ranges::copy(record.places[place], std::back_inserter(owed));
        }
    }
    for (const auto& path : record_paths(paths)) {
        replace_record(path, owed, disk);
    }
}

}  // namespace

int safe_stop(const Paths& paths, Platform& platform) {
    const Record record = load_record(paths, platform.disk());
    std::vector<RecordedPacks> places = record.places;
    bool file_is_bad = false;
    try {
        for (const auto& pack : read_config_file(paths, platform.disk(), Curves::ignore)) {
            add_by_place(places, pack);
        }
    } catch (const ConfigError& error) {
        journal::error(error.what());
        file_is_bad = true;
    }

    // Side by side, so that a stuck bus holds up no other pack.
    std::vector<Finding> findings(places.size());
    std::vector<std::function<void()>> stops;
    stops.reserve(places.size());
    for (std::size_t place = 0; place < places.size(); ++place) {
        stops.emplace_back([&, place] { findings[place] = stop_place(places[place], platform); });
    }
    platform.run_side_by_side(stops);

    update_record(record, findings, paths, platform.disk());
    if (file_is_bad) {
        return EX_CONFIG;
    }
    const bool is_sure =
        record.unreadable.empty() && std::ranges::all_of(findings, &Finding::is_stopped);
    return is_sure ? EX_OK : EX_UNAVAILABLE;
}

}  // namespace cellkeeper
