#pragma once

#include "core/clock.hpp"
#include "sim/board.hpp"
#include "sim/bq769x2/adc.hpp"
#include "sim/bq769x2/balancer.hpp"
#include "sim/bq769x2/data_memory.hpp"
#include "sim/bq769x2/fets.hpp"
#include "sim/bq769x2/model.hpp"
#include "sim/bq769x2/protections.hpp"
#include "sim/bq769x2/regulators.hpp"
#include "sim/emulator.hpp"
#include "sim/i2c_target.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq769x2 {

enum class Mode { normal, sleep, deep_sleep, config_update, shutdown };
enum class Security : unsigned { full_access = 1, unsealed, sealed };

/// What the host sets directly, and a reset clears.
struct Controls {
    static constexpr unsigned fet_en = 0x10;

    Security security = Security::full_access;
    unsigned manufacturing_status = 0;
    bool sleep_enabled = false;
    unsigned alarm_status = 0;
    unsigned alarm_enable = 0;
    bool fuse_driven = false;  ///< by a secondary protector
};

/// The chip behind its registers: its modes, and what it does as time passes.
class Chip {
public:
    static constexpr Duration config_entry_time = 2ms;
    static constexpr Duration config_exit_time = 1ms;

    Chip(Model model, Board& board, Instant now, BusOptions otp, ViolationLog& log);
    Chip(const Chip&) = delete;
    Chip& operator=(const Chip&) = delete;

    [[nodiscard]] Instant now() const { return now_; }
    [[nodiscard]] Mode mode() const { return mode_; }
    [[nodiscard]] bool answers() const { return mode_ != Mode::shutdown && now_ >= answers_from_; }
    [[nodiscard]] Framing framing() const { return {.address = otp_.address, .crc = otp_.crc}; }
    [[nodiscard]] unsigned reconfigurations() const { return reconfigurations_; }
    [[nodiscard]] unsigned battery_status() const;
    [[nodiscard]] unsigned raw_alarms() const { return alarm_levels() | milestones_; }
    [[nodiscard]] Controls& controls() { return controls_; }
    [[nodiscard]] DataMemory& memory() { return memory_; }
    [[nodiscard]] Adc& adc() { return adc_; }
    [[nodiscard]] Fets& fets() { return fets_; }
    [[nodiscard]] Regulators& regulators() { return regulators_; }
    [[nodiscard]] Protections& protections() { return protections_; }
    /// The FETs that really conduct.
    [[nodiscard]] Gates gates() const { return board_.gates(); }
    [[nodiscard]] const Balancer& balancer() const { return balancer_; }

    void run_until(Instant end);
    void reset() { power_up(now_); }
    void freeze(bool frozen) { frozen_ = frozen; }
    /// After each acknowledged transfer.
    void note_traffic();

    /// Enters or leaves CONFIG_UPDATE, once the time for that has passed.
    void request_config_update(bool inside);
    void enter_deep_sleep();
    void exit_deep_sleep();
    void shut_down() { halt(Mode::shutdown); }
    void seal();
    void balance(unsigned mask);

private:
    /// The alarms that latch when something happens, not while it lasts.
    enum Pulse : unsigned {
        init_started = 0x0400,
        init_completed = 0x0200,
        full_scan_ended = 0x0080,
        loop_ended = 0x0002,
        woke = 0x0001,
    };

    [[nodiscard]] bool running() const { return mode_ == Mode::normal || mode_ == Mode::sleep; }
    [[nodiscard]] unsigned alarm_levels() const;
    void pulse(unsigned alarms);

    void power_up(Instant at);
    void reload_controls();
    void switch_config_update();
    void start();
    void halt(Mode mode);

    [[nodiscard]] Instant next_event(bool skip_ticks) const;
    void step_to(Instant until);
    [[nodiscard]] Duration loop_period() const;
    void end_loops();
    void tick();
    void judge(bool at_tick);
    void judge_current();
    void react();
    /// Returns whether the current may have changed.
    bool drive_fets();
    [[nodiscard]] bool may_sleep() const;

    Model model_;
    Board& board_;
    ViolationLog& log_;
    BusOptions otp_;
    DataMemory memory_;
    Adc adc_;
    Protections protections_;
    Fets fets_;
    Regulators regulators_;
    Balancer balancer_;
    Controls controls_;

    Mode mode_ = Mode::normal;
    bool power_on_reset_ = true;
    bool frozen_ = false;
    bool config_update_wanted_ = false;
    unsigned milestones_ = 0;  ///< the pulses that stay set in Alarm Raw Status
    unsigned reconfigurations_ = 0;

    Instant now_;
    Instant answers_from_;
    Instant config_switch_at_;
    Instant loop_ends_at_;
    Instant next_tick_;
    Instant awake_until_;
    Instant last_traffic_;
};

}  // namespace cellkeeper::sim::bq769x2
