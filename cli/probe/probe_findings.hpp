#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chips/survey.hpp"
#include "config/config.hpp"

namespace cellkeeper::cli {

struct FoundMonitor {
    std::string device;
    std::string pack;  ///< that the configuration has there; empty without one
    Sighting sighting;
    Inventory inventory;
    std::vector<std::string> warnings;
    std::optional<WakeWiring> wake;    ///< that was used
    std::optional<PackConfig> config;  ///< of `pack`

    [[nodiscard]] bool is_chain() const { return inventory.part->traits().medium == Medium::uart; }
    /// Up to the highest that has a cell.
    [[nodiscard]] std::size_t chip_count() const {
        return inventory.inputs.empty() ? 1 : (inventory.inputs.back() - 1) / inputs_per_chip + 1;
    }
};

struct Findings {
    std::vector<FoundMonitor> monitors;
    std::vector<std::string> problems;  ///< each says what to do
};

/// What is at these addresses. Silence is a problem only if there is nothing else to tell.
Findings probe_bus(I2cBus& bus, Clock& clock, const std::string& device,
                   std::span<const std::uint8_t> addresses);

/// Looks at the pack's address, then at the other `addresses` if no monitor is there, and warns of
/// each key that disagrees with the chip.
Findings probe_pack(I2cBus& bus, Clock& clock, const PackConfig& pack,
                    std::span<const std::uint8_t> addresses);

/// Names the monitor after the pack, and warns of each key that disagrees with it.
void compare_with(const PackConfig& pack, FoundMonitor& found);

/// Why the part cannot work with the cells found; empty if it can.
std::optional<std::string> layout_problem(const Inventory& inventory);

/// "[1, 2, 16]"
std::string input_list(const std::vector<unsigned>& inputs);

}  // namespace cellkeeper::cli
