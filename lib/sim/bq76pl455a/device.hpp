#pragma once

#include <utility>

#include "sim/bq76pl455a/adc.hpp"
#include "sim/bq76pl455a/balancer.hpp"
#include "sim/bq76pl455a/frame.hpp"
#include "sim/bq76pl455a/pins.hpp"
#include "sim/bq76pl455a/registers.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq76pl455a {

enum class ResetCause { power, wake, command };

/// One device of the chain: what commands and time do to it.
class Device {
public:
    Device(std::size_t index, Pins& pins, ViolationLog& log);
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;

    [[nodiscard]] const RegisterFile& registers() const { return registers_; }
    [[nodiscard]] const Balancer& balancer() const { return balancer_; }
    [[nodiscard]] bool is_shut_down() const { return shut_down_; }
    [[nodiscard]] double supply_current_a() const { return shut_down_ ? 22e-6 : 5e-3; }
    [[nodiscard]] bool is_broken() const { return broken_; }
    [[nodiscard]] bool listens() const { return !shut_down_ && pins_.now() >= awake_at_; }
    [[nodiscard]] unsigned baud() const;
    [[nodiscard]] unsigned resets() const { return resets_; }
    [[nodiscard]] unsigned reconfigurations() const { return reconfigurations_; }
    [[nodiscard]] bool is_meant_by(const Command& command) const;
    /// While it waits for its address, no frame gets past it.
    [[nodiscard]] bool keeps_next_frame() const { return learning_; }
    [[nodiscard]] bool sends_heartbeat() const;
    /// The end of the latest scan that a reply has waited for.
    [[nodiscard]] Instant answers_at() const { return answers_at_; }
    [[nodiscard]] Instant next_event() const;

    /// It is deaf until `awake_at`.
    void reset(ResetCause cause, Instant awake_at);
    void shut_down();
    void break_down();
    void freeze(bool frozen) { adc_.freeze(frozen); }

    void run_events();
    /// Looks at the cells, as the comparators and the gate drivers do all the time.
    void scan();
    void hear_heartbeat(bool present);

    /// Takes every good frame that gets here, whoever it is for.
    void hear(const Command& command);
    void hear_bad_crc();
    void hear_error(unsigned com_faults);
    /// At the base, with the bits of STATUS that tell which kind of break it was.
    void hear_break(unsigned status_bits);
    /// The data of its reply to a command that it has heard.
    Octets answer(const Command& command, const Request& request);
    /// Whether the last command has made it wake and reset the devices above.
    bool take_wake_tone() { return std::exchange(sends_wake_tone_, false); }

private:
    [[nodiscard]] bool is_initialising() const;
    [[nodiscard]] Instant time_out_at(unsigned code) const;
    [[nodiscard]] Instant silence_fault_at() const;
    [[nodiscard]] Instant shutdown_at() const;

    void run_command(const Command& command);
    /// Returns whether a setting was among the registers.
    bool write(unsigned address, std::span<const std::uint8_t> data);
    void store(const Register& which, unsigned value);
    void control(unsigned bits);
    void run_comparators();
    /// Raises each fault whose cause is present, and lets the balancer follow.
    void review();

    std::size_t index_;
    Pins& pins_;
    ViolationLog& log_;
    RegisterFile registers_;
    Adc adc_;
    Balancer balancer_;
    Instant awake_at_;
    Instant heard_at_;
    Instant answers_at_;
    ResetCause reset_cause_ = ResetCause::power;
    bool shut_down_ = false;
    bool broken_ = false;
    bool learning_ = false;
    bool addressable_ = false;  ///< by the frame in hand, which it has kept
    bool silence_noticed_ = false;
    bool sends_wake_tone_ = false;
    unsigned resets_ = 0;
    unsigned reconfigurations_ = 0;
};

}  // namespace cellkeeper::sim::bq76pl455a
