#include "packs/safe_stop.hpp"

#include <atomic>

#include <fmt/core.h>
#include <sysexits.h>

#include "packs/config_file.hpp"
#include "packs/record_keeper.hpp"
#include "packs/stopper.hpp"
#include "service/journal.hpp"

namespace cellkeeper {
namespace {

/// A cell that goes on bleeding is worse than a few seconds' delay.
constexpr unsigned max_attempts = 5;
constexpr Duration attempt_pause = 200ms;

struct Findings {
    std::atomic<bool> has_failed = false;
    std::atomic<bool> has_met_an_owner = false;
};

void stop_place(const RecordedPacks& packs, Platform& platform, Findings& findings) {
    const std::string& name = packs.front().config.name;
    Ownership ownership = Ownership::exclusive;
    for (unsigned attempt = 1;; ++attempt) {
        const auto outcome = try_to_stop(packs, platform, ownership);
        if (outcome) {
            journal::info(fmt::format("{}: {}", name, describe(*outcome)));
            return;
        }
        const DeviceError& error = outcome.error();
        if (error.fault() == DeviceFault::in_use && ownership == Ownership::exclusive) {
            // The owner may be hung. If it is alive, it starts the bleeders again itself.
            journal::warning(
                fmt::format("{}: {}; stopping the bleeders all the same", name, error.what()));
            ownership = Ownership::none;
            findings.has_met_an_owner = true;
        } else if (attempt >= max_attempts) {
            journal::error(fmt::format("{}: cannot stop the bleeders: {}", name, error.what()));
            findings.has_failed = true;
            return;
        }
        platform.clock().sleep_for(attempt_pause);
    }
}

void erase_record(const Paths& paths, Disk& disk) {
    for (const auto& path : record_paths(paths)) {
        try {
            disk.remove(path);
        } catch (const FileError& error) {
            journal::warning(error.what());
        }
    }
}

}  // namespace

int safe_stop(const Paths& paths, Platform& platform) {
    std::vector<RecordedPacks> places = load_record(paths, platform.disk());
    const bool has_record = !places.empty();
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
    Findings findings;
    std::vector<std::function<void()>> stops;
    stops.reserve(places.size());
    for (const RecordedPacks& packs : places) {
        stops.emplace_back([&] { stop_place(packs, platform, findings); });
    }
    platform.run_side_by_side(stops);

    if (has_record && !findings.has_failed && !findings.has_met_an_owner) {
        erase_record(paths, platform.disk());
    }
    if (file_is_bad) {
        return EX_CONFIG;
    }
    return findings.has_failed ? EX_UNAVAILABLE : EX_OK;
}

}  // namespace cellkeeper
