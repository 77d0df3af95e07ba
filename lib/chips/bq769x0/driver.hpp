#pragma once

#include <cstdint>

#include "chips/bq769x0/conversions.hpp"
#include "chips/bq769x0/recovery.hpp"
#include "chips/bq769x0/thermometer.hpp"
#include "chips/common/data_memory.hpp"
#include "chips/common/scan_watch.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq769x0 {

/// This family has no balancing timer: a bleeder stays on until somebody turns it off.
class Driver final : public Monitor {
public:
    Driver(const PartTraits& part, ChipSetup setup, I2cBus& bus, Clock& clock);

    void block_fets(FetBlocks blocks) override { blocks_ = blocks; }
    std::string start() override;
    Duration warm_up() override;
    Sample measure() override;
    double measure_current_a() override;
    CellSet bleed(const CellSet& cells) override;
    Stopped stop() override;
    [[nodiscard]] std::optional<Trips> trips() const override { return trips_; }
    [[nodiscard]] ErrorCounts error_counts() const override { return link_.error_counts(); }

private:
    void require_chip();
    bool take_scan_flag(std::uint8_t sys_stat);
    std::vector<Setting> wrong_protection();
    std::string write_protection();
    void audit();
    void require_settings_kept();
    void recover(std::uint8_t sys_stat, Recovery::Margins margins);
    [[nodiscard]] Recovery::Margins margins_of(const Sample& sample) const;
    void switch_fets();
    std::uint32_t read_mask();
    void write_mask(std::uint32_t mask);
    void clear_mask();

    const PartTraits& part_;
    ChipSetup setup_;
    std::size_t groups_;
    Clock& clock_;
    RegisterLink link_;
    Thermometer thermometer_;
    ScanWatch scan_watch_{260ms};
    Recovery recovery_;
    Calibration calibration_;
    bool has_met_chip_ = false;
    Instant audit_at_;
    Trips trips_;
    FetBlocks blocks_;
};

}  // namespace cellkeeper::bq769x0
