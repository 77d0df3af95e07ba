#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "sim/bq79616/adc.hpp"
#include "sim/bq79616/balancer.hpp"
#include "sim/bq79616/comparators.hpp"
#include "sim/bq79616/faults.hpp"
#include "sim/bq79616/pins.hpp"
#include "sim/bq79616/registers.hpp"
#include "sim/bq79616/wire.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq79616 {

/// One BQ79616. device.cpp has its power modes and its time; device_access.cpp its registers.
class Device {
public:
    Device(FilteredBoard& board, std::size_t chip, ViolationLog& log);
    Device(const Device&) = delete;
    Device& operator=(const Device&) = delete;

    [[nodiscard]] Instant next_event() const;
    /// Does what is due at the board's time.
    void advance();
    /// A round of the comparators.
    void supervise();

    /// Takes a ping, or a tone that has passed `hops` devices. Returns whether it passes it on.
    bool receive(Ping ping, unsigned hops);
    void sleep();
    void shut_down();
    void freeze(bool frozen);
    void latch(unsigned Faults::* group, unsigned bits);

    [[nodiscard]] bool is_listening() const;
    [[nodiscard]] bool is_shut_down() const { return power_ == Power::shutdown; }
    [[nodiscard]] bool is_top() const { return registers_.is_set(reg::comm_ctrl, bit::top_stack); }
    [[nodiscard]] bool passes_frames_on() const { return !awaits_address_ && !is_top(); }
    [[nodiscard]] bool is_meant_by(const Command& command) const;
    /// Whether its replies tell the devices below of a fault.
    [[nodiscard]] bool signals_fault() const;

    /// Any valid frame that reaches it. Returns a tone for the device above, if it is to send one.
    std::optional<Ping> hear(const Command& command);
    /// The reply leaves after `delay`, and holds the results of that moment.
    void reply(const Command& command, Duration delay, std::vector<std::uint8_t>& line);

    [[nodiscard]] const Balancer& balancer() const { return balancer_; }
    [[nodiscard]] const Faults& faults() const { return faults_; }
    void append_settings(std::vector<std::uint8_t>& bytes) const;
    [[nodiscard]] unsigned reconfigurations() const { return reconfigurations_; }

private:
    enum class Power { shutdown, sleep, active };

    void forget_everything();
    void restart(Duration start_up_time);
    void activate(Duration start_up_time);
    void enter(Power power);
    [[nodiscard]] Instant short_time_out() const;
    [[nodiscard]] Instant long_time_out() const;
    [[nodiscard]] Instant sleep_time_out() const;
    void update_balancer();

    [[nodiscard]] unsigned read(unsigned address);
    [[nodiscard]] unsigned device_status() const;
    void write(unsigned address, unsigned value);
    void obey(unsigned address, unsigned value);
    void start(unsigned address);
    std::optional<Ping> obey_power_bits(const Command& command);

    ViolationLog& log_;
    Pins pins_;
    RegisterFile registers_;
    Adc main_adc_{Adc::Kind::main, pins_};
    Adc aux_adc_{Adc::Kind::aux, pins_};
    Comparators comparators_;
    Balancer balancer_;
    Faults faults_;

    Power power_ = Power::shutdown;
    Instant ready_at_;     ///< the end of a start-up or of a hardware reset
    Instant quiet_since_;  ///< the last frame or change of mode
    bool frozen_ = false;
    bool awaits_address_ = false;
    bool has_address_ = false;
    unsigned bal_time_ = 0;
    unsigned reconfigurations_ = 0;
};

}  // namespace cellkeeper::sim::bq79616
