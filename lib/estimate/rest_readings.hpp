#pragma once

#include <cstddef>
#include <optional>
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
    /// A cell has changed, so the last reading no longer holds.
    void forget();

    /// Less what has been bled since.
    [[nodiscard]] double excess_ah(std::size_t cell) const { return memory_.excess_ah[cell]; }

    [[nodiscard]] const Memory& memory() const { return memory_; }
    /// False, with nothing changed, if it does not fit this pack.
    [[nodiscard]] bool restore(const Memory& memory);

private:
    /// Readings that are averaged into one.
    struct Batch {
        Duration began{};  ///< into the rest
        double count = 0;
        double sum_s = 0;
        std::vector<double> sums_v;
        std::vector<double> bled_since_ah;  ///< summed over the readings

        [[nodiscard]] double mean_s() const { return sum_s / count; }
        [[nodiscard]] double mean_v(std::size_t cell) const { return sums_v[cell] / count; }
    };

    void run_down(std::span<const double> bled_ah);
    void add_to_batch(std::span<const double> voltages_v);
    [[nodiscard]] bool batch_is_valid() const;
    [[nodiscard]] std::vector<double> excesses_ah(std::span<const double> capacities_ah) const;
    void take_newest();

    OcvCurve curve_;
    Memory memory_;
    Duration rested_{};
    Batch batch_;
    Batch previous_batch_;
    std::vector<double> newest_ah_;     ///< from a valid reading that is yet to be taken, if any
    std::optional<Duration> taken_at_;  ///< into the rest
};

}  // namespace cellkeeper
