#pragma once

#include "chips/part.hpp"
#include "chips/survey.hpp"

namespace cellkeeper {

/// A part that forms daisy chains of up to 16 chips, each with 6 to 16 cells and no current sensor.
class ChainPart : public Part {
public:
    /// How long the frames of one poll keep the bleeders off, beyond the settling time.
    struct PollCost {
        Duration fixed{};
        Duration per_chip{};
    };

    /// Fills in the traits that all such parts share.
    ChainPart(PartTraits traits, PollCost cost);

    /// On as few chips as will do.
    [[nodiscard]] std::vector<unsigned> default_inputs(std::size_t cell_count) const final;
    void check(const ChipSetup& setup) const final;
    [[nodiscard]] LoopTiming timing(const ChipSetup& setup) const final;

    /// Wakes a chain of this many chips as if each had 16 cells, and reads them.
    [[nodiscard]] Inventory take_inventory(std::size_t chip_count, ChipBus bus, Clock& clock) const;

private:
    /// Throws SetupError if the setup does not go into the chips' registers.
    virtual void check_settings(const ChipSetup& setup) const = 0;

    /// How long the driver waits for the inputs to settle and for the chips to damp ripple.
    [[nodiscard]] virtual Duration reading_time(const ChipSetup& setup) const = 0;

    [[nodiscard]] Duration talk_time(const ChipSetup& setup) const;
    [[nodiscard]] Duration pause_length(const ChipSetup& setup) const;

    PollCost cost_;
};

}  // namespace cellkeeper
