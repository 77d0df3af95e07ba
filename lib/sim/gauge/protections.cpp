#include "sim/gauge/protections.hpp"

namespace cellkeeper::sim::gauge {
namespace {

constexpr Duration trip_delay = 2s;

constexpr int decikelvin(int temperature_c) {
    return 2732 + 10 * temperature_c;
}

}  // namespace

void Protections::run(const Readings& readings, const Flash& flash, Phase phase, Instant now) {
    const bool charging = phase == Phase::charge;
    const int cell_dk = readings.cell_dk;
    const std::array verdicts{
        Verdict{safety::cuv, readings.lowest_mv <= flash.limit_mv(CellLimit::under),
                readings.lowest_mv >= flash.limit_mv(CellLimit::under_recovery)},
        Verdict{safety::cov, readings.highest_mv >= flash.limit_mv(CellLimit::over),
                readings.highest_mv <= flash.limit_mv(CellLimit::over_recovery)},
        Verdict{safety::otc, charging && cell_dk >= decikelvin(55), cell_dk <= decikelvin(50)},
        Verdict{safety::otd, !charging && cell_dk >= decikelvin(60), cell_dk <= decikelvin(55)}};
    for (std::size_t each = 0; each < verdicts.size(); ++each) {
        apply(verdicts[each], crossed_at_[each], now);
    }
}

void Protections::apply(const Verdict& verdict, Instant& crossed_at, Instant now) {
    if (!verdict.crossed) {
        alerts_ &= ~verdict.bit;
        if (verdict.recovered) {
            trips_ &= ~verdict.bit;
        }
    } else if (((alerts_ | trips_) & verdict.bit) == 0) {
        alerts_ |= verdict.bit;
        crossed_at = now;
    } else if (now - crossed_at >= trip_delay) {
        alerts_ &= ~verdict.bit;
        trips_ |= verdict.bit;
    }
}

}  // namespace cellkeeper::sim::gauge
