#pragma once

#include <optional>

#include "sim/gauge/charge_balancer.hpp"
#include "sim/gauge/protections.hpp"
#include "sim/gauge/voltage_balancer.hpp"

namespace cellkeeper::sim::gauge {

/// All that a gauge does without a host.
class Chip {
public:
    Chip(const Firmware& firmware, Board& board, Instant now);
    Chip(const Chip&) = delete;
    Chip& operator=(const Chip&) = delete;

    void run_until(Instant end);
    void boot();
    void freeze(bool frozen) { frozen_ = frozen; }
    void fall_asleep();
    void fail_permanently();

    [[nodiscard]] Instant now() const { return now_; }
    [[nodiscard]] const Firmware& firmware() const { return firmware_; }
    [[nodiscard]] Flash& flash() { return flash_; }
    [[nodiscard]] const Flash& flash() const { return flash_; }
    [[nodiscard]] const Readings& readings() const { return readings_; }
    [[nodiscard]] const Gauging& gauging() const { return gauging_; }
    [[nodiscard]] const Protections& protections() const { return protections_; }
    [[nodiscard]] const ChargeBalancer& charge_balancer() const { return charge_balancer_; }

    [[nodiscard]] bool asleep() const { return time_asleep_.has_value(); }
    [[nodiscard]] bool failed() const { return failed_; }
    [[nodiscard]] bool charge_fet_on() const;
    [[nodiscard]] bool discharge_fet_on() const;
    [[nodiscard]] bool balancing_possible() const;
    /// Bit 0 is cell 1's.
    [[nodiscard]] unsigned switches() const { return switches_; }
    [[nodiscard]] CellSet bleeding() const;

private:
    [[nodiscard]] bool is_idle() const;
    void tick(Seconds elapsed);
    void take_readings();
    void drive_fets();
    unsigned balance(Seconds elapsed);
    void close_only(unsigned switches);

    const Firmware& firmware_;
    Board& board_;
    Flash flash_;
    Readings readings_;
    Gauging gauging_;
    Protections protections_;
    ChargeBalancer charge_balancer_{firmware_, flash_};
    VoltageBalancer voltage_balancer_{flash_};
    Instant now_;
    Instant ticked_at_;
    Instant measured_at_;
    std::optional<Seconds> time_asleep_;
    unsigned switches_ = 0;
    bool frozen_ = false;
    bool failed_ = false;
};

}  // namespace cellkeeper::sim::gauge
