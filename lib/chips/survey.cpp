#include "chips/survey.hpp"

#include <algorithm>
#include <exception>
#include <set>

#include "chips/family.hpp"
#include "chips/registry.hpp"
#include "core/device_error.hpp"

namespace cellkeeper {

void note_input(Inventory& inventory, unsigned input, double voltage_v) {
    constexpr double least_cell_v = 0.5;
    if (voltage_v >= least_cell_v) {
        inventory.inputs.push_back(input);
        inventory.cell_voltages_v.push_back(voltage_v);
    }
}

std::vector<std::uint8_t> known_addresses() {
    std::set<std::uint8_t> addresses;
    for (const Family* family : all_families()) {
        addresses.insert(family->addresses.begin(), family->addresses.end());
    }
    return {addresses.begin(), addresses.end()};
}

std::optional<Sighting> recognise(Bus bus, Clock& clock, std::uint8_t address) {
    std::exception_ptr corruption;
    for (const Family* family : all_families()) {
        if (family->medium() != bus.medium()) {
            continue;
        }
        try {
            if (auto sighting = family->recognise(bus, clock, address)) {
                return sighting;
            }
        } catch (const DeviceError& error) {
            if (error.fault() != DeviceFault::corrupt) {
                throw;
            }
            corruption = std::current_exception();  // or just another family's registers
        }
    }
    if (corruption) {
        std::rethrow_exception(corruption);
    }
    return std::nullopt;
}

Inventory take_inventory(const Sighting& sighting, Bus bus, Clock& clock) {
    const Family& family = **std::ranges::find(all_families(), sighting.family, &Family::name);
    return family.take_inventory(bus, clock, sighting.address);
}

}  // namespace cellkeeper
