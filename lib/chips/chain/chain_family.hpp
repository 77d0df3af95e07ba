#pragma once

#include <cstddef>
#include <tuple>

#include "chips/chain/chain_part.hpp"
#include "chips/family.hpp"

namespace cellkeeper {

/// The family of one part. A chain cannot be recognised without being woken, which resets it.
template <typename OnlyPart, typename DaisyChain>
Family make_chain_family() {
    static const OnlyPart part;
    return {
        .name = OnlyPart::family_name,
        .parts = {&part},
        .recognise =
            [](ChipBus bus, Clock& clock, std::uint8_t /*address*/) {
                return DaisyChain(bus.uart(), clock, 1).wake()
                           ? std::optional(Sighting{.family = OnlyPart::family_name, .crc = true})
                           : std::nullopt;
            },
        .take_inventory =
            [](ChipBus bus, Clock& clock, std::uint8_t /*address*/) {
                const std::size_t count =
                    DaisyChain(bus.uart(), clock, 1).count_chips(max_chips_in_chain);
                Inventory inventory = part.take_inventory(count, bus, clock);
                if (part.traits().has_wake_pin) {
                    // Its settings may have turned the shutdown timer off, and no host follows.
                    std::ignore = DaisyChain(bus.uart(), clock, count).wake();
                }
                return inventory;
            }};
}

}  // namespace cellkeeper
