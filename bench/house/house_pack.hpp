#pragma once

#include <optional>
#include <string>

#include "config/config.hpp"
#include "control/controller.hpp"
#include "limits/bank.hpp"
#include "limits/limiter.hpp"
#include "sim/random.hpp"
#include "study/direct_monitor.hpp"

namespace cellkeeper::bench {

/// One pack of a house: detailed cells of a drawn size and age, under the daemon's controller and
/// limiter.
class HousePack {
public:
    /// How the voltages at the end of a step follow the current, near the present one.
    struct Response {
        double at_a = 0;
        sim::Battery::Voltages voltages;
        sim::Battery::Voltages ohms;
        double cable_ohm = 0;

        [[nodiscard]] double ohm() const { return ohms.sum_v + cable_ohm; }
        [[nodiscard]] double bus_v(double current_a) const {
            return voltages.sum_v + ohms.sum_v * (current_a - at_a) + cable_ohm * current_a;
        }
        [[nodiscard]] double current_a(double bus_v) const {
            return (bus_v - this->bus_v(0)) / ohm();
        }
    };

    HousePack(const std::string& name, std::uint32_t seed, bool is_in_bank, Clock& clock);

    [[nodiscard]] const sim::Battery& battery() const { return battery_; }
    [[nodiscard]] const PackConfig& config() const { return config_; }
    [[nodiscard]] Response response(Duration step) const;
    void run(double current_a, double room_c, Duration step);

    /// Only the controller, which keeps the cells level.
    void balance() { controller_.step(); }
    /// A poll of the daemon, which may not reach the chip.
    void poll(bool is_answered);
    void stop_daemon();
    void start_daemon();
    [[nodiscard]] BankMember as_member() const;

    bool is_out_of_service = false;
    bool is_connected = true;

private:
    sim::Random random_;
    Clock& clock_;
    PackConfig config_;
    bool is_in_bank_;
    double cable_ohm_;
    double warmer_k_;
    sim::Battery battery_;
    study::DirectMonitor monitor_;
    Controller controller_;
    PackStatus blind_status_;
    const PackStatus* status_ = &blind_status_;
    ChargeLimiter limiter_;
    LimiterMemory checkpoint_;
};

}  // namespace cellkeeper::bench
