#pragma once

#include <algorithm>

#include <gmock/gmock.h>

#include "config/load.hpp"
#include "limits/limiter.hpp"

namespace cellkeeper {

inline const std::string two_currents = "charge_current = 50\ndischarge_current = 100\n";

inline LimitSettings limits_from(const std::string& keys, const std::string& chemistry = "lfp",
                                 const std::string& pack_keys = "") {
    const std::string pack =
        "[pack.a]\nchip = 'bq76907'\ndevice = 'sim'\ncells = 4\ncapacity = 100\nshunt = 0.001\n";
    return parse_config(pack + "chemistry = '" + chemistry + "'\n" + pack_keys +
                            "\n[pack.a.limits]\n" + keys,
                        "f")
        .packs.at(0)
        .limits.value();
}

class Limiter : public testing::Test {
protected:
    Limiter() {
        status.state = PackState::online;
        status.sample = {
            .cell_voltages_v = {3.3, 3.3, 3.3, 3.3}, .current_a = 0, .temperatures_c = {25, 25}};
    }

    ChargeLimits after(Duration time) {
        for (const Instant end = now + time; now < end;) {
            status.measured_at = now += 1s;
            limiter.update(status, now);
        }
        return limiter.limits();
    }

    ChargeLimits with_cell(double voltage_v) {
        status.sample.cell_voltages_v[2] = voltage_v;
        return after(2min);
    }

    ChargeLimits with_sensor(double temperature_c) {
        status.sample.temperatures_c[1] = temperature_c;
        return after(2min);
    }

    /// The limiter is woken only when it asks to be.
    ChargeLimits without_chip_for(Duration time) {
        PackStatus lost = status;
        lost.lose_contact("no answer");
        for (const Instant end = now + time; now < end;) {
            now = std::min(limiter.limits().is_fresh ? now + 1s : limiter.next_update(), end);
            limiter.update(lost, now);
        }
        return limiter.limits();
    }

    void restart_after(std::optional<Duration> gap) {
        const LimiterMemory memory = limiter.memory();
        now += gap.value_or(1min);
        limiter = {limits_from(two_currents), {Chemistry::lfp, 4, 100}, now};
        ASSERT_TRUE(limiter.restore(memory, gap));
    }

    void set_cells(double voltage_v) { status.sample.cell_voltages_v.assign(4, voltage_v); }

    void charge_until_floating() {
        set_cells(3.5);
        ASSERT_EQ(after(11min).stage, Stage::floating);
        set_cells(3.35);
        ASSERT_EQ(after(11min).charge_voltage_v, 13.4);
    }

    void expect_stopped() const {
        EXPECT_EQ(limiter.limits().charge.current_a, 0);
        EXPECT_EQ(limiter.limits().discharge.current_a, 0);
        EXPECT_EQ(limiter.limits().charge_voltage_v, 13.4);
        EXPECT_EQ(limiter.limits().discharge_voltage_v, 11.6);
    }

    ChargeLimiter limiter{limits_from(two_currents), {Chemistry::lfp, 4, 100}};
    PackStatus status{4};
    Instant now;
};

}  // namespace cellkeeper
