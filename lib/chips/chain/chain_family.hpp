#pragma once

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
                return part.take_inventory(
                    DaisyChain(bus.uart(), clock, 1).count_chips(max_chips_in_chain), bus, clock);
            }};
}

}  // namespace cellkeeper
