#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "config/config.hpp"
#include "config/simulated_pack.hpp"
#include "transport/linux_device.hpp"
#include "transport/trace_file.hpp"
#include "transport/trace_recorder.hpp"
#include "watched_bus.hpp"

namespace cellkeeper {

/// The way to one pack's chip: its device or simulation, the trace, the watch and the driver.
class ChipLink {
public:
    /// Touches no device and no file yet. An empty `trace_path` means no trace.
    ChipLink(const PackConfig& pack, Clock& clock, std::filesystem::path trace_path);

    /// Takes the device's lock without a transfer. Throws DeviceError if another process has it.
    void claim_device();
    void open_trace();

    [[nodiscard]] Monitor& monitor() { return *monitor_; }

    /// For any thread.
    [[nodiscard]] Instant alive_until() const { return watched_.alive_until(); }

private:
    Bus connect(Clock& clock);

    std::string name_;
    std::unique_ptr<SimulatedPack> simulation_;
    LinuxDevice device_;
    std::filesystem::path trace_path_;
    TraceFile trace_;
    std::optional<TraceRecorder> recorder_;
    WatchedBus watched_;
    std::unique_ptr<Monitor> monitor_;
};

}  // namespace cellkeeper
