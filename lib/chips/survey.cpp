#include "chips/survey.hpp"

#include <algorithm>
#include <exception>
#include <set>

#include "chips/family.hpp"
#include "chips/registry.hpp"

namespace cellkeeper {

std::vector<std::uint8_t> known_addresses() {
    std::set<std::uint8_t> addresses;
    for (const Family* family : all_families()) {
        addresses.insert(family->addresses.begin(), family->addresses.end());
    }
    return {addresses.begin(), addresses.end()};
}

std::optional<Sighting> recognise(I2cBus& bus, Clock& clock, std::uint8_t address) {
    std::exception_ptr corruption;
    for (const Family* family : all_families()) {
        RegisterLink link(bus, clock, address, family->read_crc);
        try {
            if (family->recognise(link)) {
                return Sighting{family->name, address, link.crc()};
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

Inventory take_inventory(const Sighting& sighting, I2cBus& bus, Clock& clock) {
    const Family& family = **std::ranges::find(all_families(), sighting.family, &Family::name);
    RegisterLink link(bus, clock, sighting.address, family.read_crc);
    require_family(family, link);
    return family.take_inventory(link, clock);
}

}  // namespace cellkeeper
