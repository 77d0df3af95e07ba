#pragma once

#include <vector>

#include "chips/common/alarm_flags.hpp"
#include "chips/common/data_memory.hpp"
#include "chips/common/fet_enable.hpp"
#include "chips/common/scan_watch.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq7690x {

class Driver final : public Monitor {
public:
    Driver(const PartTraits& part, const ChipSetup& setup, I2cBus& bus, Clock& clock);

    std::string start() override;
    Sample measure() override;
    CellSet bleed(const CellSet& cells) override;
    Stopped stop() override;
    [[nodiscard]] ErrorCounts error_counts() const override { return link_.error_counts(); }

private:
    void write_mask(const CellSet& cells);
    std::uint16_t battery_status();
    std::string configure(std::uint16_t status_word);
    std::string accept_as_found(std::uint16_t status_word);
    void require_regulator_kept();
    void keep_awake();
    void await_scan();
    void stop_recognised();
    void require_running(std::uint16_t status_word) const;
    CellSet read_bleeding();

    const PartTraits& part_;
    ChipSetup setup_;
    std::vector<Setting> wanted_;
    Clock& clock_;
    RegisterLink link_;
    Subcommands subcommands_;
    AlarmFlags flags_;
    FetEnable fet_enable_;
    ScanWatch scan_watch_;
    bool unconfigured_ = false;  ///< still as reset left it, and not ours to configure
};

}  // namespace cellkeeper::bq7690x
