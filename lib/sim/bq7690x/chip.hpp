#pragma once

#include <cstdint>

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq7690x/adc.hpp"
#include "sim/bq7690x/balancer.hpp"
#include "sim/bq7690x/data_memory.hpp"
#include "sim/bq7690x/model.hpp"
#include "sim/bq7690x/protections.hpp"
#include "sim/emulator.hpp"
#include "sim/i2c_target.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq7690x {

enum class Mode { normal, sleep, deep_sleep, config_update, shutdown };

/// What the host sets directly, and a reset clears.
struct Controls {
    bool sealed = false;
    bool fets_enabled = false;
    bool sleep_enabled = false;
    unsigned alarm_status = 0;
    unsigned alarm_enable = 0;
    unsigned fet_control = 0;
    unsigned regout_control = 0;
    unsigned pwm = 0;  ///< both FETs' words
    unsigned timer = 0;
    Instant shutdown_at = Instant::max();
};

/// The chip behind its registers: its modes, and what it does as time passes.
class Chip {
public:
    Chip(Model model, Board& board, Instant now, BusOptions options, ViolationLog& log);
    Chip(const Chip&) = delete;
    Chip& operator=(const Chip&) = delete;

    [[nodiscard]] Instant now() const { return now_; }
    [[nodiscard]] Mode mode() const { return mode_; }
    [[nodiscard]] Framing framing() const { return framing_; }
    [[nodiscard]] unsigned reconfigurations() const { return reconfigurations_; }
    [[nodiscard]] Controls& controls() { return controls_; }
    [[nodiscard]] DataMemory& memory() { return memory_; }
    [[nodiscard]] Adc& adc() { return adc_; }
    [[nodiscard]] Protections& protections() { return protections_; }
    [[nodiscard]] const Balancer& balancer() const { return balancer_; }

    void run_until(Instant end);
    void reset();
    void freeze(bool frozen) { frozen_ = frozen; }
    /// After each acknowledged transfer.
    void note_traffic();

    void enter_config_update();
    void exit_config_update();
    void enter_deep_sleep();
    void exit_deep_sleep();
    void shut_down();
    void wake();
    void balance(unsigned mask);

    // In status.cpp:
    [[nodiscard]] bool charge_fet_on() const { return board_.gates().charge; }
    [[nodiscard]] bool discharge_fet_on() const { return board_.gates().discharge; }
    [[nodiscard]] double regout_v() const;
    [[nodiscard]] unsigned battery_status() const;
    [[nodiscard]] unsigned raw_alarms() const;

private:
    /// The alarms that show only in Alarm Status.
    enum Pulse : unsigned {
        full_scan_ended = 0x80,
        scan_ended = 0x40,
        woke = 0x20,
        fell_asleep = 0x10,
        started_up = 0x04,
    };

    [[nodiscard]] bool running() const { return mode_ == Mode::normal || mode_ == Mode::sleep; }
    [[nodiscard]] bool fet_on(unsigned force_on_bit, bool allowed) const;
    [[nodiscard]] Gates wanted_gates() const;
    /// Runs the current comparators, and moves the FETs.
    void protect();
    void latch_alarms(unsigned pulses = 0);

    void start(Duration first_scan);
    void halt(Mode mode);
    [[nodiscard]] Instant next_event() const;
    void pass_time(Instant until);
    void end_scan(Instant end);
    void take_readings(const Readings& sampled);
    void schedule_scans(Instant horizon);
    [[nodiscard]] Instant quiet_until(const Readings& sampled, Instant end) const;
    [[nodiscard]] bool blocks_balancing(const Readings& readings) const;
    [[nodiscard]] bool may_sleep(int current) const;

    Board& board_;
    ViolationLog& log_;
    std::uint8_t factory_address_;
    DataMemory memory_;
    Adc adc_;
    Protections protections_;
    Balancer balancer_;
    Controls controls_;
    Framing framing_;

    Mode mode_ = Mode::normal;
    bool power_on_reset_ = true;
    bool starting_ = true;
    bool frozen_ = false;
    unsigned reconfigurations_ = 0;

    Instant now_;
    Instant ready_at_;  ///< after a reset, SEC reads 0 until then
    Instant scan_ends_at_;
    std::int64_t scans_under_way_ = 1;  ///< more than one when they are skipped over
    Instant awake_until_;
    Instant last_traffic_;
};

}  // namespace cellkeeper::sim::bq7690x
