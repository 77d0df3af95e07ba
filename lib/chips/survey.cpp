#include "chips/survey.hpp"

#include <algorithm>
#include <exception>
#include <iterator>
#include <set>

#include "chips/family.hpp"
#include "chips/registry.hpp"
#include "core/device_error.hpp"

namespace cellkeeper {
namespace {

std::vector<const Family*> candidates_at(Medium medium, std::uint8_t address,
                                         const Family* configured) {
    std::vector<const Family*> sharing;
    std::vector<const Family*> others;
    bool is_shared = false;
    for (const Family* family : all_families()) {
        if (family->medium() != medium) {
            continue;
        }
        if (!family->shares_address) {
            others.push_back(family);
        } else if (std::ranges::count(family->addresses, address) > 0) {
            sharing.push_back(family);
            is_shared = true;
        } else if (family == configured) {
            sharing.push_back(family);
        }
    }
    if (!is_shared || (configured && !configured->shares_address)) {
        std::ranges::copy(others, std::back_inserter(sharing));
    }
    return sharing;
}

}  // namespace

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

std::optional<Sighting> recognise(ChipBus bus, Clock& clock, std::uint8_t address,
                                  const Family* configured) {
    std::exception_ptr doubt;
    for (const Family* family : candidates_at(bus.medium(), address, configured)) {
        try {
            if (auto sighting = family->recognise(bus, clock, address)) {
                return sighting;
            }
        } catch (const DeviceError& error) {
            if (error.fault() != DeviceFault::corrupt && error.fault() != DeviceFault::not_ready) {
                throw;
            }
            // A blank reply at a shared address is more likely an empty EEPROM's.
            if (error.fault() == DeviceFault::corrupt || !family->shares_address ||
                family == configured) {
                doubt = std::current_exception();  // or just another family's registers
            }
        }
    }
    if (doubt) {
        std::rethrow_exception(doubt);
    }
    return std::nullopt;
}

Inventory take_inventory(const Sighting& sighting, ChipBus bus, Clock& clock) {
    const Family& family = **std::ranges::find(all_families(), sighting.family, &Family::name);
    return family.take_inventory(bus, clock, sighting.address);
}

}  // namespace cellkeeper
