#include "sim/emulator.hpp"

#include <algorithm>
#include <array>

#include "sim/bq7690x/emulator.hpp"
#include "sim/bq769x0/emulator.hpp"
#include "sim/bq769x2/emulator.hpp"
#include "sim/bq76pl455a/emulator.hpp"
#include "sim/bq79616/emulator.hpp"
#include "sim/chain_emulator.hpp"
#include "sim/gauge/emulator.hpp"
#include "sim/i2c_emulator.hpp"

namespace cellkeeper::sim {
namespace {

struct EmulatedPart {
    std::string_view name;
    std::unique_ptr<I2cEmulator> (*make)(Board&, const Clock&, BusOptions);
};

struct EmulatedChain {
    std::string_view name;
    std::unique_ptr<ChainEmulator> (*make)(Board&, Clock&);
};

/// Finds `make` in the namespace of the model's family.
template <auto model>
std::unique_ptr<I2cEmulator> make_model(Board& board, const Clock& clock, BusOptions options) {
    return make(model, board, clock, options);
}

constexpr std::array parts{
    EmulatedPart{"bq76905", make_model<bq7690x::Model{.inputs = 5, .device_number = 0x7605}>},
    EmulatedPart{"bq76907", make_model<bq7690x::Model{.inputs = 7, .device_number = 0x7607}>},
    EmulatedPart{"bq76920", make_model<bq769x0::bq76920>},
    EmulatedPart{"bq76930", make_model<bq769x0::bq76930>},
    EmulatedPart{"bq76940", make_model<bq769x0::bq76940>},
    EmulatedPart{"bq76922", make_model<bq769x2::bq76922>},
    EmulatedPart{"bq76942", make_model<bq769x2::bq76942>},
    EmulatedPart{"bq769142", make_model<bq769x2::bq769142>},
    EmulatedPart{"bq76952", make_model<bq769x2::bq76952>},
    EmulatedPart{"bq76972", make_model<bq769x2::bq76972>},
    EmulatedPart{"bq40z50", make_model<gauge::Model::bq40z50_r2>},
    EmulatedPart{"bq4050", make_model<gauge::Model::bq4050>},
    EmulatedPart{"bq28z610", make_model<gauge::Model::bq28z610>},
};

constexpr std::array chains{
    EmulatedChain{"bq76pl455a", bq76pl455a::make},
    EmulatedChain{"bq79616", bq79616::make},
};

}  // namespace

std::unique_ptr<I2cEmulator> make_i2c_emulator(std::string_view part, Board& board,
                                               const Clock& clock, BusOptions options) {
    const auto* found = std::ranges::find(parts, part, &EmulatedPart::name);
    return found == parts.end() ? nullptr : found->make(board, clock, options);
}

std::unique_ptr<ChainEmulator> make_chain_emulator(std::string_view part, Board& board,
                                                   Clock& clock) {
    const auto* found = std::ranges::find(chains, part, &EmulatedChain::name);
    return found == chains.end() ? nullptr : found->make(board, clock);
}

std::unique_ptr<Emulator> make_emulator(std::string_view part, Board& board, Clock& clock,
                                        BusOptions options) {
    if (auto chain = make_chain_emulator(part, board, clock)) {
        return chain;
    }
    return make_i2c_emulator(part, board, clock, options);
}

}  // namespace cellkeeper::sim
