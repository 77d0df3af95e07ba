#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "chips/chain/chain.hpp"
#include "chips/chain/layout.hpp"
#include "chips/part.hpp"

namespace cellkeeper {

/// From switching the bleeders off until the inputs have settled, without `balance_delay`.
Duration usual_settling_time(Duration poll_interval);
/// The same, as configured.
Duration settling_time(const ChipSetup& setup);

/// What the drivers of daisy chains share. Cells are read through the leads that also bleed them,
/// so each measurement pauses the bleeders, and only the next guarded bleed() starts them again
/// (S1).
class ChainDriver : public Monitor {
public:
    std::string start() final;
    Sample measure() final;
    CellSet bleed(const CellSet& cells) final;
    Stopped stop() final;
    [[nodiscard]] ErrorCounts error_counts() const final { return chain_->error_counts(); }

protected:
    /// One chip's share of a sample.
    struct ChipReading {
        std::vector<double> cell_voltages_v;  ///< from its lowest input
        double module_v = unknown;
        std::vector<double> pin_ratios;  ///< of each thermistor pin to its divider's supply
        double die_temperature_c = unknown;
        Alarms alarms;
    };

    ChainDriver(const PartTraits& part, ChipSetup setup, std::unique_ptr<Chain> chain,
                Clock& clock);

    [[nodiscard]] const PartTraits& part() const { return part_; }
    [[nodiscard]] const ChipSetup& setup() const { return setup_; }
    [[nodiscard]] const std::vector<CellRange>& chips() const { return chips_; }
    Chain& chain() { return *chain_; }
    Clock& clock() { return clock_; }

    /// Repeats the stop until it reads back.
    void stop_awake_chain();

private:
    /// In the order in which they are to be written.
    [[nodiscard]] virtual std::vector<ChainSetting> settings() const = 0;
    /// What the owner should know of those settings, for the journal.
    [[nodiscard]] virtual std::string_view caution() const { return {}; }
    /// Once the settings are right: starts whatever measures and compares, and clears the faults.
    virtual void commission() = 0;
    /// Whether commission() has run since the chips' last reset.
    [[nodiscard]] virtual bool is_commissioned() = 0;

    /// Returns the cells that were set to bleed.
    virtual ChipMasks pause() = 0;
    /// Of the inputs as they are once `settling` has passed, with an inverter's ripple damped.
    /// Empty if a frame may have been lost, and another try is due.
    virtual std::vector<ChipReading> convert(Duration settling) = 0;
    /// Returns the read-back.
    virtual ChipMasks run(const ChipMasks& masks) = 0;
    /// Opens the switches of every chip that can hear it, whatever state the chain is in.
    virtual void send_stop() = 0;
    /// Sees that stop through. False if a frame has been lost, and it must be sent again.
    [[nodiscard]] virtual bool confirm_stop() = 0;

    [[nodiscard]] bool is_as_we_left_it();
    void wake();
    void configure();
    void resend_stop_until_confirmed(unsigned max_resends);
    /// For chips that answer but do not do as they are told: throws, and has the next start() reset
    /// them.
    [[noreturn]] void give_up(const DeviceError& error);
    [[nodiscard]] Sample to_sample(std::span<const ChipReading> readings) const;

    const PartTraits& part_;
    ChipSetup setup_;
    std::vector<CellRange> chips_;
    std::unique_ptr<Chain> chain_;
    Clock& clock_;
    bool reset_at_next_start_ = false;
    bool inputs_must_settle_ = false;  ///< a cell may have bled since the last measurement
};

}  // namespace cellkeeper
