#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "control/decider.hpp"
#include "faults/history.hpp"
#include "faults/scenario.hpp"
#include "sim/chain_emulator.hpp"
#include "sim/gauge/emulator.hpp"

namespace cellkeeper::faults {

enum class Noise {
    nack,
    time_out,
    flip_in_reply,
    flip_in_request,
    torn_word,
    lost_write,
    // Only on a UART.
    port_error,
    lost_ping,
    short_frame,
    lost_bytes,
    late_reply,
    stray_bytes,
};

enum class TapFault { none, spike, loose, impossible, misses_stack };

/// How often each thing has happened, by name.
using Tally = std::map<std::string_view, std::uint64_t>;

/// A break in a chain's cable.
struct Cut {
    std::size_t below_chip = 0;
    Instant since;
};

/// What the daemon takes for the time. It runs with the world's, but for the jumps.
class HostClock final : public Clock {
public:
    explicit HostClock(Clock& world) : world_(world) {}

    [[nodiscard]] Instant now() const override { return world_.now() + lead_; }
    void sleep_for(Duration duration) override { world_.sleep_for(duration); }
    void gain(Duration duration) { lead_ += duration; }

private:
    Clock& world_;
    Duration lead_{};
};

/// The pack, its chip and all that is wrong with them: the truth that the daemon is held to.
struct World {
    World(const Scenario& drawn, bool with_log);
    World(const World&) = delete;
    World& operator=(const World&) = delete;

    [[nodiscard]] Instant now() const { return clock.now(); }
    [[nodiscard]] const Hardware& hardware() const { return scenario.pack.hardware; }
    [[nodiscard]] std::size_t cell_count() const { return hardware().setup.cell_count(); }
    [[nodiscard]] Kind kind() const { return kind_of(*hardware().part); }

    [[nodiscard]] bool card_is_troubled() const { return write_time > 0s || failing_writes > 0; }

    /// Each is for its kind of part only.
    [[nodiscard]] sim::I2cEmulator& i2c() const { return dynamic_cast<sim::I2cEmulator&>(*chip); }
    [[nodiscard]] sim::ChainEmulator& chain() const {
        return dynamic_cast<sim::ChainEmulator&>(*chip);
    }
    [[nodiscard]] sim::gauge::Gauge& gauge() const {
        return dynamic_cast<sim::gauge::Gauge&>(*chip);
    }

    /// The board, brought up to date and with the change entered in the history.
    sim::Board& change_board();
    void reset_chip();
    /// Configures the chip as a run without any fault would.
    void commission(FetBlocks blocks = {});
    void log(std::string_view line) const;

    const Scenario& scenario;
    bool logging;
    ManualClock clock;
    HostClock host_clock{clock};
    sim::Board board;
    std::unique_ptr<sim::Emulator> chip;
    History history{clock};
    Tally tally;

    std::map<Noise, double> noise;  ///< the share of transfers that each kind spoils
    TapFault tap_fault = TapFault::none;
    bool frozen = false;
    std::optional<Cut> cut;

    Duration write_time{};      ///< of each write to the card
    double failing_writes = 0;  ///< their share

    // What clients and the owner want. The host passes it on.
    Policy policy;
    std::optional<ManualRequest> request;
    bool has_orders = false;
    FileEdit file = FileEdit::none;
    bool asked_to_reload = false;
    bool asked_to_exit = false;
    bool daemon_runs = false;
};

}  // namespace cellkeeper::faults
