#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "chips/part.hpp"

namespace cellkeeper {

struct Family;

/// A monitor found on a bus.
struct Sighting {
    std::string_view family;  ///< "BQ769x2"
    std::uint8_t address = 0;
    bool crc = false;
};

/// What is connected to it.
struct Inventory {
    const Part* part = nullptr;
    bool part_is_certain = false;  ///< else it is the likeliest of its family
    std::optional<std::uint16_t> device_number;
    std::vector<unsigned> inputs;  ///< those with a cell on them
    std::vector<double> cell_voltages_v;
    std::optional<Trips> trips;  ///< if they can be read; the currents are those of a 1 Ohm shunt
};

/// Adds the input to the inventory if there is a cell on it.
void note_input(Inventory& inventory, unsigned input, double voltage_v);

/// Wherever some family can sit.
std::vector<std::uint8_t> known_addresses();

/// By reads alone, since a write meant for one family can start bleeding on another. Empty if what
/// answers is no monitor that we know. Throws DeviceError: no_answer if nothing does, corrupt if
/// its replies cannot be believed, not_ready if they are blank or those of a chip that is starting.
/// `configured` is the family that the configuration has there.
std::optional<Sighting> recognise(ChipBus bus, Clock& clock, std::uint8_t address,
                                  const Family* configured = nullptr);

/// Now that the family is certain, this may ask for the device number or switch on the ADC. It
/// touches no bleeder, FET or limit. Throws DeviceError.
Inventory take_inventory(const Sighting& sighting, ChipBus bus, Clock& clock);

}  // namespace cellkeeper
