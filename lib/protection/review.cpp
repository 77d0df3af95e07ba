#include "protection/review.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

class Review {
public:
    Review(const Trips& trips, const PackRating& pack)
        : trips_(trips), pack_(pack), given_(pack.setup.protection.value_or(Protection{})) {}

    void check_overvoltage() {
        const ChemistryTraits& cells = pack_.chemistry;
        const auto level_v = trips_.cell_overvoltage_v;
        const double needed_v = pack_.limits ? pack_.limits->high_cell_v : cells.knee_v;
        const auto advice = advice_for("cell_overvoltage", given_.cell_overvoltage_v);
        if (!level_v) {
            warn("the chip has no overvoltage trip, so it would let a cell be overcharged", advice);
        } else if (*level_v > cells.full_v + tolerated_v) {
            warn(fmt::format(
                     "the overvoltage trip is at {:.2f} V, but {} cells are full at {:.2f} V",
                     *level_v, cells.name, cells.full_v),
                 advice);
        } else if (*level_v <= needed_v) {
            warn(fmt::format("the overvoltage trip is at {:.2f} V, so it stops a normal charge",
                             *level_v),
                 advice);
        }
    }

    void check_undervoltage() {
        const ChemistryTraits& cells = pack_.chemistry;
        const auto level_v = trips_.cell_undervoltage_v;
        const double needed_v = pack_.limits ? pack_.limits->low_cell_v : cells.nominal_v;
        const auto advice = advice_for("cell_undervoltage", given_.cell_undervoltage_v);
        if (!level_v) {
            warn("the chip has no undervoltage trip, so it would let a cell be drained", advice);
        } else if (*level_v < cells.empty_v - tolerated_v) {
            warn(fmt::format(
                     "the undervoltage trip is at {:.2f} V, but {} cells are empty at {:.2f} V",
                     *level_v, cells.name, cells.empty_v),
                 advice);
        } else if (*level_v >= needed_v) {
            warn(fmt::format("the undervoltage trip is at {:.2f} V, so it stops a normal discharge",
                             *level_v),
                 advice);
        }
    }

    void check_currents() {
        const double usual_a =
            std::min(pack_.capacity_ah / 2, usual_shunt_v / pack_.setup.shunt_ohm);
        const double charge_a = pack_.limits ? pack_.limits->charge_current_a : usual_a;
        const double discharge_a =
            pack_.limits ? pack_.limits->discharge_current_a
                         : std::min(usual_a, given_.discharge_overcurrent_a.value_or(usual_a));
        check_current("charge_overcurrent", trips_.charge_overcurrent_a,
                      given_.charge_overcurrent_a, charge_a);
        check_current("discharge_overcurrent", trips_.discharge_overcurrent_a,
                      given_.discharge_overcurrent_a, discharge_a);
        check_current("short_circuit_current", trips_.short_circuit_current_a,
                      given_.short_circuit_current_a, ripple_peak_factor * discharge_a);
        if (!trips_.discharge_overcurrent_a && pack_.setup.enables_fets()) {
            warn("the chip has no discharge overcurrent trip, so it would let an overload go on",
                 advice_for("discharge_overcurrent", given_.discharge_overcurrent_a));
        }
        if (pack_.setup.corrections.invert_current) {
            warn(
                "invert_current corrects only the readings: the chip's current trips still watch "
                "the wrong direction, and do not stop a short circuit",
                "swap the shunt's sense leads");
        }
    }

    std::vector<std::string> warnings;

private:
    static constexpr double tolerated_v = 0.1;
    static constexpr double usual_shunt_v = 0.05;

    /// Without limits we only guess what the pack carries, and the file's own level counts for
    /// more.
    void check_current(std::string_view key, std::optional<double> level_a,
                       std::optional<double> given_a, double needed_a) {
        const bool is_chosen = given_a || pack_.setup.derived;
        if (level_a && *level_a < needed_a && (pack_.limits || !is_chosen)) {
            warn(fmt::format("the {} trip is at {:.4g} A, but this pack's current may reach {:.4g} "
                             "A in normal use",
                             std::ranges::find(trip_names, key, &TripName::key)->label, *level_a,
                             needed_a),
                 advice_for(key, given_a));
        }
    }

    [[nodiscard]] std::string advice_for(std::string_view key, std::optional<double> given) const {
        if (given) {
            return fmt::format("check {} in the protection table", key);
        }
        if (pack_.setup.derived) {
            return "the chip can come no nearer, so the pack needs other protection";
        }
        return pack_.setup.configure ? "set derive = true in the protection table"
                                     : "with configure = false, cellkeeper cannot change that";
    }

    void warn(std::string_view finding, std::string_view advice) {
        warnings.push_back(fmt::format("{}; {}", finding, advice));
    }

    const Trips& trips_;
    const PackRating& pack_;
    Protection given_;
};

}  // namespace

std::vector<std::string> review_trips(const Trips& trips, const PackRating& pack) {
    Review review(trips, pack);
    review.check_overvoltage();
    review.check_undervoltage();
    review.check_currents();
    return review.warnings;
}

}  // namespace cellkeeper
