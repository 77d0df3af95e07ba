#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/clock.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

/// Each cell's lead over the emptiest, from open-circuit voltages alone, as TI's gauges find it.
class RestReadings {
public:
    struct Memory {
        std::vector<double> excess_ah;

        template <typename Self, typename Visitor>
        static void for_each_field(Self& self, Visitor&& visit) {
            visit("excess_ah", self.excess_ah);
        }
    };

    struct Reading {
        Duration elapsed{};
        bool resting = false;
        std::span<const double> voltages_v;  ///< empty if a bleeder has disturbed them
        std::span<const double> bled_ah;     ///< meanwhile
        std::span<const double> capacities_ah;
    };

    RestReadings(OcvCurve curve, std::size_t cell_count);

    void observe(const Reading& reading);
    /// After a gap, the rest starts over.
    void skip();

    /// Less what has been bled since.
    [[nodiscard]] double excess_ah(std::size_t cell) const;

    [[nodiscard]] const Memory& memory() const;
    /// False, with nothing changed, if it does not fit this pack.
    [[nodiscard]] bool restore(const Memory& memory);
};

}  // namespace cellkeeper
