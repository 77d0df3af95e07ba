#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "daemon/packs/platform.hpp"
#include "daemon/packs/watched_bus.hpp"
#include "sim_pack/factory.hpp"
#include "transport/linux_device.hpp"
#include "transport/trace_file.hpp"
#include "transport/trace_recorder.hpp"

namespace cellkeeper {

/// The way to one pack's chip on Linux: its device or simulation, the trace and the watch.
class ChipLink final : public Link {
public:
    /// An empty `trace_path` means no trace.
    ChipLink(const PackConfig& pack, Ownership ownership, Clock& clock,
             std::filesystem::path trace_path);

    void claim_device() override;
    void open_trace() override;
    void before_poll() override;
    std::unique_ptr<Monitor> make_driver(const Hardware& hardware) override;
    [[nodiscard]] Instant alive_until() const override { return watched_.alive_until(); }

private:
    ChipBus connect(Clock& clock);

    std::string name_;
    std::unique_ptr<Simulator> simulator_;
    LinuxDevice device_;
    std::filesystem::path trace_path_;
    TraceFile trace_;
    std::optional<TraceRecorder> recorder_;
    WatchedBus watched_;
};

}  // namespace cellkeeper
