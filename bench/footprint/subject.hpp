#pragma once

#include <list>
#include <memory>
#include <optional>
#include <string>

#include <sdbus-c++/sdbus-c++.h>

#include "system/fake_adapter.hpp"
#include "system/private_bus.hpp"
#include "usage.hpp"

namespace cellkeeper::bench {

/// What a daemon is to serve: 16-cell BQ76952 packs under the default policy.
struct Load {
    unsigned packs = 1;
    bool over_i2c = false;  ///< through ioctls that take as long as at 100 kHz; or else "sim"
    double poll_interval_s = 1;
    /// The simulated pack is being charged and has limits, and a bridge shows it to Venus OS.
    bool whole_job = false;
};

/// A service that is being measured, on a bus of its own.
class Subject {
public:
    /// Without a load, it is the baseline.
    explicit Subject(const std::optional<Load>& load);

    /// Starts it anew, and returns the time until its first sample could be read.
    Duration start();

    /// How long one read of the cell voltages takes.
    Duration read();
    [[nodiscard]] bool is_transferring() const { return adapters_.front().is_transferring(); }

    [[nodiscard]] Usage usage() const { return usage_of(process_.value()); }
    [[nodiscard]] Usage bridge_usage() const { return usage_of(bridge_.value()); }
    /// Throws unless Venus OS would see the current and the limits. An idle bridge would be cheap.
    void require_whole_job() const;

private:
    void configure(const Load& load);
    void start_bridge();
    [[nodiscard]] bool has_sample();
    sdbus::Variant cell_voltages();

    test::ScratchDirectory directory_;
    test::ScratchDirectory runtime_directory_{"/dev/shm"};  ///< in memory, as /run is
    test::PrivateBus bus_;
    std::list<test::FakeAdapter> adapters_;
    test::Command command_;
    std::optional<test::Process> process_;
    std::optional<test::Process> bridge_;
    std::unique_ptr<sdbus::IConnection> connection_;
    std::unique_ptr<sdbus::IProxy> proxy_;
};

}  // namespace cellkeeper::bench
