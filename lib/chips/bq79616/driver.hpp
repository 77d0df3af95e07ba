#pragma once

#include "chips/bq79616/balancer.hpp"
#include "chips/chain/chain_driver.hpp"

namespace cellkeeper::bq79616 {

class Driver final : public ChainDriver {
public:
    Driver(const PartTraits& part, const ChipSetup& setup, SerialPort& port, Clock& clock);

private:
    [[nodiscard]] std::vector<ChainSetting> settings() const override;
    void commission() override;
    [[nodiscard]] bool is_commissioned() override;
    std::vector<ChipReading> convert(Duration settling) override;
    ChipMasks pause() override { return balancer_.pause(); }
    ChipMasks run(const ChipMasks& masks) override { return balancer_.run(masks); }
    void send_stop() override { balancer_.send_stop(); }
    [[nodiscard]] bool confirm_stop() override { return balancer_.confirm_stop(); }

    [[nodiscard]] std::vector<Block> read_status();
    [[nodiscard]] bool comparators_run(const std::vector<Block>& status) const;
    [[nodiscard]] static ChipReading decode(const Block& results, std::size_t cell_count);
    [[nodiscard]] Alarms alarms_of(const Block& status) const;
    void clear_faults();

    Balancer balancer_;
};

}  // namespace cellkeeper::bq79616
