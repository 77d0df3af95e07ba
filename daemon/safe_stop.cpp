#include "safe_stop.hpp"

#include <algorithm>
#include <future>
#include <vector>

#include <fmt/core.h>
#include <sysexits.h>

#include "config/load.hpp"
#include "config_file.hpp"
#include "core/device_error.hpp"
#include "service/journal.hpp"
#include "transport/linux_device.hpp"

namespace cellkeeper {
namespace {

/// A cell that goes on bleeding is worse than a few seconds' delay.
constexpr unsigned max_attempts = 5;
constexpr Duration attempt_pause = 200ms;

bool stop_pack(const PackConfig& pack) {
    const Hardware& hardware = pack.hardware;
    SystemClock clock;
    Ownership ownership = Ownership::exclusive;
    for (unsigned attempt = 1;; ++attempt) {
        try {
            LinuxDevice device(hardware.medium(), hardware.device, hardware.wake, ownership);
            const Stopped outcome =
                hardware.part->make_monitor(hardware.setup, device.bus(), clock)->stop();
            journal::info(
                fmt::format("{}: {}", pack.name,
                            outcome == Stopped::all_off
                                ? "all bleeders are off"
                                : "the chip goes on balancing by itself, within its limits"));
            return true;
        } catch (const DeviceError& error) {
            if (error.fault() == DeviceFault::in_use && ownership == Ownership::exclusive) {
                // The owner may be hung. If it is alive, it starts the bleeders again itself.
                journal::warning(fmt::format("{}: {}; stopping the bleeders all the same",
                                             pack.name, error.what()));
                ownership = Ownership::none;
            } else if (attempt >= max_attempts) {
                journal::error(
                    fmt::format("{}: cannot stop the bleeders: {}", pack.name, error.what()));
                return false;
            }
        }
        clock.sleep_for(attempt_pause);
    }
}

void add_real_packs(const Config& config, std::vector<PackConfig>& packs) {
    for (const PackConfig& pack : config.packs) {
        const bool listed = std::ranges::any_of(packs, [&](const PackConfig& other) {
            return other.hardware.device == pack.hardware.device &&
                   other.hardware.setup.address == pack.hardware.setup.address;
        });
        if (!listed && !pack.hardware.simulated()) {
            packs.push_back(pack);
        }
    }
}

}  // namespace

int safe_stop(const Options& options) {
    int exit_code = EX_OK;
    std::vector<PackConfig> packs;
    const RunningConfig running(options.state_dir);
    add_real_packs(running.load(), packs);
    try {
        add_real_packs(load_config(options.config_file, Curves::ignore), packs);
    } catch (const ConfigError& error) {
        journal::error(error.what());
        exit_code = EX_CONFIG;
    }

    // Side by side, so that a stuck bus holds up no other pack.
    std::vector<std::future<bool>> stops;
    stops.reserve(packs.size());
    for (const PackConfig& pack : packs) {
        stops.push_back(std::async(std::launch::async, stop_pack, std::cref(pack)));
    }
    for (auto& stopped : stops) {
        if (!stopped.get() && exit_code == EX_OK) {
            exit_code = EX_UNAVAILABLE;
        }
    }
    return exit_code;
}

}  // namespace cellkeeper
