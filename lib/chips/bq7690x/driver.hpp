#pragma once

#include <vector>

#include "chips/bq7690x/ammeter.hpp"
#include "chips/common/alarm_flags.hpp"
#include "chips/common/data_memory.hpp"
#include "chips/common/fet_enable.hpp"
#include "chips/common/scan_watch.hpp"
#include "chips/part.hpp"

namespace cellkeeper::bq7690x {

class Driver final : public Monitor {
public:
    Driver(const PartTraits& part, const ChipSetup& setup, I2cBus& bus, Clock& clock);

    void block_fets(FetBlocks blocks) override { blocks_ = blocks; }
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
    void write_mask(const CellSet& cells);
    std::uint16_t battery_status();
    std::string configure(std::uint16_t status_word);
    std::string accept_as_found(std::uint16_t status_word);
    void require_regulator_kept();
    void read_settings(bool is_readable);
    [[nodiscard]] bool must_block() const { return setup_.enables_fets() && blocks_.any(); }
    void write_blocks();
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
    Ammeter ammeter_;
    Instant current_valid_from_;
    std::optional<Trips> trips_;
    FetBlocks blocks_;
    bool takes_blocks_ = false;  ///< the chip is set up to
    bool unconfigured_ = false;  ///< still as reset left it, and not ours to configure
};

}  // namespace cellkeeper::bq7690x
