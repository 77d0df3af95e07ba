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
        check_rating("charge_overcurrent", trips_.charge_overcurrent_a,
                     given_.charge_overcurrent_a);
        check_rating("discharge_overcurrent", trips_.discharge_overcurrent_a,
                     given_.discharge_overcurrent_a);
        if (pack_.setup.corrections.invert_current) {
            warn(
                "invert_current corrects only the readings: the chip's current trips still watch "
                "the wrong direction, "
                "so it cannot stop a short circuit or spare a FET's body diode",
                "swap the shunt's sense leads");
        }
    }

    void check_temperatures() {
        const LimitSettings limits =
            pack_.limits.value_or(default_limits(pack_.chemistry.chemistry));
        check_temperature("charge_min_temperature", given_.charge_min_temperature_c,
                          limits.charge_min_c, 1);
        check_temperature("charge_max_temperature", given_.charge_max_temperature_c,
                          limits.charge_max_c, -1);
        check_temperature("discharge_min_temperature", given_.discharge_min_temperature_c,
                          limits.discharge_min_c, 1);
        check_temperature("discharge_max_temperature", given_.discharge_max_temperature_c,
                          limits.discharge_max_c, -1);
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
                             named(key).label, *level_a, needed_a),
                 advice_for(key, given_a));
        }
    }

    void check_rating(std::string_view key, std::optional<double> level_a,
                      std::optional<double> given_a) {
        constexpr double tolerated_factor = 1.25;
        const auto rated_a = given_.rated_current_a;
        if (level_a && rated_a && *level_a > tolerated_factor * *rated_a) {
            warn(fmt::format("the {} trip is at {:.4g} A, but the board is rated for {:.4g} A",
                             named(key).label, *level_a, *rated_a),
                 advice_for(key, given_a));
        }
    }

    /// `inwards` is 1 for a cold limit, and -1 for a hot one.
    void check_temperature(std::string_view key, std::optional<double> given_c, double limit_c,
                           double inwards) {
        constexpr double tolerated_k = 2;
        const TripName& name = named(key);
        const std::optional<double> level_c = trips_.*name.level;
        if (level_c && inwards * (*level_c - limit_c) > tolerated_k && (pack_.limits || !given_c)) {
            warn(fmt::format("the {} trip is at {}, but this pack may be used at {}", name.label,
                             name.text_of(*level_c), name.text_of(limit_c)),
                 advice_for(key, given_c));
        }
    }

    static const TripName& named(std::string_view key) {
        return *std::ranges::find(trip_names, key, &TripName::key);
    }

    [[nodiscard]] std::string advice_for(std::string_view key, std::optional<double> given) const {
        if (given) {
            return fmt::format("check {} in the protection table", key);
        }
        if (pack_.setup.derived) {
            return "that is the nearest that this hardware can set";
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
    review.check_temperatures();
    return review.warnings;
}

}  // namespace cellkeeper
