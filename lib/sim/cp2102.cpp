#include "sim/cp2102.hpp"

#include <algorithm>
#include <array>

namespace cellkeeper::sim {
namespace {

struct RateBand {
    unsigned up_to;
    unsigned gives;
};

/// From Silicon Labs' AN205, which Linux follows below 1 Mbaud.
constexpr auto rate_bands = std::to_array<RateBand>({
    {300, 300},         {600, 600},         {1200, 1200},       {1800, 1800},
    {2400, 2400},       {4000, 4000},       {4803, 4800},       {7207, 7200},
    {9612, 9600},       {14'428, 14'400},   {16'062, 16'000},   {19'250, 19'200},
    {28'912, 28'800},   {38'601, 38'400},   {51'558, 51'200},   {56'280, 56'000},
    {58'053, 57'600},   {64'111, 64'000},   {77'608, 76'800},   {117'028, 115'200},
    {129'347, 128'000}, {156'868, 153'600}, {237'832, 230'400}, {254'234, 250'000},
    {273'066, 256'000}, {491'520, 460'800}, {567'138, 500'000}, {670'254, 576'000},
    {999'999, 921'600},
});

}  // namespace

unsigned Cp2102::rate_for(unsigned baud) {
    const auto* band = std::ranges::lower_bound(rate_bands, baud, {}, &RateBand::up_to);
    return band == rate_bands.end() ? 1'000'000 : band->gives;
}

}  // namespace cellkeeper::sim
