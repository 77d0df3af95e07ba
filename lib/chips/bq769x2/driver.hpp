#pragma once

#include <optional>

#include "chips/bq769x2/fet_blocker.hpp"
#include "chips/common/alarm_flags.hpp"
#include "chips/common/fet_enable.hpp"
#include "chips/common/scan_watch.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq769x2 {

class Driver final : public Monitor {
public:
    Driver(const PartTraits& part, const ChipSetup& setup, I2cBus& bus, Clock& clock);

    void delegate(const std::optional<AutonomousRule>& rule) override { rule_ = rule; }
    void block_fets(FetBlocks blocks) override { blocker_.set(blocks); }
    std::string start() override;
    Duration warm_up() override;
    Sample measure() override;
    double measure_current_a() override;
    CellSet bleed(const CellSet& cells) override;
    Stopped stop() override;
    bool reset_chip() override;
    [[nodiscard]] std::optional<Trips> trips() const override { return trips_; }
    [[nodiscard]] ErrorCounts error_counts() const override { return link_.error_counts(); }

private:
    std::uint16_t battery_status();
    bool is_sealed();
    bool is_autonomous();
    Stopped stop_recognised();
    std::string configure(std::uint16_t status_word);
    std::string accept_as_found();
    void keep_awake();
    void require_running(std::uint16_t status_word) const;
    void read_temperatures(Sample& sample);
    Alarms read_alarms();
    std::uint16_t read_mask();

    const PartTraits& part_;
    ChipSetup setup_;
    std::optional<AutonomousRule> rule_;
    Clock& clock_;
    RegisterLink link_;
    Subcommands subcommands_;
    AlarmFlags flags_;
    FetEnable fet_enable_;
    FetBlocker blocker_;
    ScanWatch scan_watch_;
    std::optional<Trips> trips_;
    Instant mask_shows_by_;  ///< the last one sent, by us or by a process that has just ended

    double current_unit_a_ = unknown;
    double stack_unit_v_ = unknown;
    bool por_expected_ = false;  ///< a chip that is right from its OTP keeps the flag for ever
    bool unconfigured_ = false;  ///< it balances by itself, and is not ours to change
    Instant warm_by_;
    Instant current_valid_from_;  ///< a process that has just ended may have changed its unit too
};

}  // namespace cellkeeper::bq769x2
