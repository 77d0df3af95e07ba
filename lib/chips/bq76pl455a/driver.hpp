#pragma once

#include "chips/bq76pl455a/daisy_chain.hpp"
#include "chips/bq76pl455a/settings.hpp"
#include "chips/chain/chain_driver.hpp"

namespace cellkeeper::bq76pl455a {

class Driver final : public ChainDriver {
public:
    Driver(const PartTraits& part, const ChipSetup& setup, WakeLine wake_line, SerialPort& port,
           Clock& clock);

private:
    [[nodiscard]] std::vector<ChainSetting> settings() const override;
    [[nodiscard]] std::string_view caution() const override;
    void commission() override;
    [[nodiscard]] bool is_commissioned() override;
    std::vector<ChipReading> convert(Duration settling) override;
    ChipMasks pause() override;
    ChipMasks run(const ChipMasks& masks) override;
    void send_stop() override;
    [[nodiscard]] bool confirm_stop() override;

    /// STATUS and the fault registers of one chip.
    struct Condition {
        bool was_reset = false;
        bool has_new_data = false;
        bool has_faults = false;
        Alarms alarms;
    };

    [[nodiscard]] std::vector<Condition> read_conditions();
    [[nodiscard]] ChipMasks read_masks();
    [[nodiscard]] ChipReading decode(std::size_t chip, ByteView results) const;
    void clear_faults(unsigned groups);

    DaisyChain& daisy_chain_;
    std::vector<std::uint32_t> channels_;
    WakeLine wake_line_;
    bool new_data_flag_works_ = false;
};

}  // namespace cellkeeper::bq76pl455a
