#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace cellkeeper {

/// A Kalman filter of how one cell differs from the typical one. Charge is a share of the capacity.
class CellFilter {
public:
    enum Quantity : std::size_t {
        lead,        ///< by how much charge it reaches full sooner
        drift,       ///< of the lead, per day
        capacity,    ///< relative
        offset,      ///< of its channel, in volts
        resistance,  ///< relative
        quantities,
    };
    static constexpr std::size_t covariance_terms = quantities * (quantities + 1) / 2;

    /// How much of each quantity a measurement sees.
    using Weights = std::array<double, quantities>;

    static constexpr Weights lead_only{1};

    /// A bigger cell is less far from full at the same missing charge.
    static constexpr Weights charge_at(double state_of_charge) {
        return {1, 0, 1 - state_of_charge};
    }

    CellFilter();

    [[nodiscard]] double mean(Quantity quantity) const { return means_[quantity]; }
    [[nodiscard]] double variance(Quantity quantity) const {
        return covariances_[quantity][quantity];
    }
    [[nodiscard]] double mean(const Weights& weights) const;
    [[nodiscard]] double variance(const Weights& weights) const;

    void shift(Quantity quantity, double amount) { means_[quantity] += amount; }
    void widen(Quantity quantity, double variance) { covariances_[quantity][quantity] += variance; }

    void age(double days);

    /// `surprise` is the measurement less what was expected.
    void correct(const Weights& weights, double surprise, double noise_variance);

    /// The lead is known to be no more than this. Hearing it twice changes nothing.
    void cap_lead(double most);

    /// Whether a real cell could be so, and load() would take it.
    [[nodiscard]] bool is_possible() const;

    void save(std::span<double> means, std::span<double> covariances) const;
    [[nodiscard]] bool load(std::span<const double> means, std::span<const double> covariances);

private:
    Weights means_{};
    std::array<Weights, quantities> covariances_{};
};

constexpr double squared(double value) {
    return value * value;
}

}  // namespace cellkeeper
