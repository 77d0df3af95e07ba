#include "sim/bq769x0/protections.hpp"

#include <algorithm>
#include <array>

#include "sim/bytes.hpp"

namespace cellkeeper::sim::bq769x0 {
namespace {

constexpr std::array ov_delays{1s, 2s, 4s, 8s};
constexpr std::array uv_delays{1s, 4s, 8s, 16s};
constexpr std::array ocd_delays{8ms, 20ms, 40ms, 80ms, 160ms, 320ms, 640ms, 1280ms};
constexpr std::array scd_delays{70us, 100us, 200us, 400us};

// By RSNS, then by code.
constexpr std::array scd_limits_mv{std::array{22, 33, 44, 56, 67, 78, 89, 100},
                                   std::array{44, 67, 89, 111, 133, 155, 178, 200}};
constexpr std::array ocd_limits_mv{
    std::array{8, 11, 14, 17, 19, 22, 25, 28, 31, 33, 36, 39, 42, 44, 47, 50},
    std::array{17, 22, 28, 33, 39, 44, 50, 56, 61, 67, 72, 78, 83, 89, 94, 100}};

/// UV takes an input below this for shorted, even if it has a dead cell.
constexpr int min_uv_counts = 0x0518;

bool armed(const Controls& controls, unsigned fault) {
    return (controls[reg::sys_stat] & fault) == 0;
}

}  // namespace

unsigned Protections::judge_cells(const Controls& controls, const Readings& readings, Instant at) {
    const int ov_counts = 0x2008 + 16 * static_cast<int>(controls[reg::ov_trip]);
    const int uv_counts = 0x1000 + 16 * static_cast<int>(controls[reg::uv_trip]);
    const bool high = armed(controls, flag::ov) && std::ranges::max(readings.inputs) > ov_counts;
    const bool low =
        armed(controls, flag::uv) && std::ranges::any_of(readings.inputs, [&](int counts) {
            return counts >= min_uv_counts && counts < uv_counts;
        });
    const unsigned delays = controls[reg::protect3];
    return bit_if(ov_.expires(high, ov_delays[(delays >> 4) & 3], at), flag::ov) |
           bit_if(uv_.expires(low, uv_delays[delays >> 6], at), flag::uv);
}

unsigned Protections::judge_current(const Controls& controls, const Board& board, Instant now) {
    const auto judge = [&](unsigned fault, Delay& delay, int limit_mv, Duration length) {
        const bool beyond =
            armed(controls, fault) && board.shunt_passes(-limit_mv / 1000.0, length);
        return bit_if(delay.expires(beyond, length, now), fault);
    };
    const unsigned scd = controls[reg::protect1];
    const unsigned ocd = controls[reg::protect2];
    const unsigned rsns = scd >> 7;
    return judge(flag::scd, scd_, scd_limits_mv[rsns][scd & 7], scd_delays[(scd >> 3) & 3]) |
           judge(flag::ocd, ocd_, ocd_limits_mv[rsns][ocd & 15], ocd_delays[ocd >> 4]);
}

bool Protections::Delay::expires(bool beyond, Duration length, Instant now) {
    since_ = std::min(since_, now);
    length_ = length;
    const bool expired = beyond && now - since_ >= length;
    if (expired || !beyond) {
        since_ = Instant::max();
    }
    return expired;
}

}  // namespace cellkeeper::sim::bq769x0
