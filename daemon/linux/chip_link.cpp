#include "daemon/linux/chip_link.hpp"

#include <utility>

#include <fmt/core.h>

#include "service/journal.hpp"

namespace cellkeeper {

ChipLink::ChipLink(const PackConfig& pack, Ownership ownership, Clock& clock,
                   std::filesystem::path trace_path)
    : name_(pack.name),
      simulator_(make_simulator(pack, clock)),
      device_(pack.hardware.medium(), pack.hardware.device, pack.hardware.wake, ownership),
      trace_path_(std::move(trace_path)),
      watched_(connect(clock), clock) {}

std::unique_ptr<Monitor> ChipLink::make_driver(const Hardware& hardware) {
    return hardware.part->make_monitor(hardware.setup, watched_.bus(), watched_);
}

void ChipLink::claim_device() {
    try {
        if (!simulator_) {
            device_.open();
        }
    } catch (const DeviceError& error) {
        // Any other trouble comes up again at the first poll, as the reason for being offline.
        if (error.fault() == DeviceFault::in_use) {
            throw;
        }
    }
}

/// The pack matters more than its trace, so trouble with the file is only logged.
void ChipLink::open_trace() {
    if (!recorder_) {
        return;
    }
    const auto warn = [this](const std::string& message) {
        journal::warning(fmt::format("{}: {}", name_, message));
    };
    if (const auto opened = trace_.open(trace_path_, warn); opened) {
        journal::info(fmt::format("{}: tracing the bus to {}", name_, trace_path_.string()));
    } else {
        warn(opened.error());
    }
}

void ChipLink::before_poll() {
    if (simulator_) {
        simulator_->follow_current_file();
    }
}

ChipBus ChipLink::connect(Clock& clock) {
    const ChipBus bus = simulator_ ? simulator_->bus() : device_.bus();
    if (trace_path_.empty()) {
        return bus;
    }
    return recorder_.emplace(bus, clock, [this](std::string_view line) { trace_.add(line); }).bus();
}

}  // namespace cellkeeper
