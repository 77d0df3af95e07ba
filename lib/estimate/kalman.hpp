#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <span>
#include <vector>

namespace cellkeeper {

constexpr double squared(double value) {
    return value * value;
}

/// The means and covariances of a few quantities, corrected by one measurement at a time.
template <std::size_t Size>
class Kalman {
public:
    /// One value for each quantity, such as how much of it a measurement sees.
    using Row = std::array<double, Size>;
    static constexpr std::size_t size = Size;
    static constexpr std::size_t covariance_terms = Size * (Size + 1) / 2;

    explicit Kalman(const Row& deviations) {
        for (std::size_t row = 0; row < Size; ++row) {
            covariances_[row][row] = squared(deviations[row]);
        }
    }

    [[nodiscard]] double mean(std::size_t quantity) const { return means_[quantity]; }
    [[nodiscard]] double variance(std::size_t quantity) const {
        return covariances_[quantity][quantity];
    }
    [[nodiscard]] double deviation(std::size_t quantity) const {
        return std::sqrt(variance(quantity));
    }
    [[nodiscard]] double mean(const Row& weights) const { return dot(weights, means_); }
    [[nodiscard]] double variance(const Row& weights) const {
        return std::max(0.0, dot(weights, shared_with(weights)));
    }

    void shift(std::size_t quantity, double amount) { means_[quantity] += amount; }
    void widen(std::size_t quantity, double variance) {
        covariances_[quantity][quantity] += variance;
    }
    /// Adds one unknown change, which moves each quantity by its weight.
    void widen(const Row& weights, double variance) {
        for (std::size_t row = 0; row < Size; ++row) {
            for (std::size_t column = 0; column < Size; ++column) {
                covariances_[row][column] += weights[row] * weights[column] * variance;
            }
        }
    }
    /// Starts one quantity afresh.
    void reset(std::size_t quantity, double mean, double variance) {
        for (std::size_t other = 0; other < Size; ++other) {
            covariances_[quantity][other] = covariances_[other][quantity] = 0;
        }
        means_[quantity] = mean;
        covariances_[quantity][quantity] = variance;
    }
    /// `target` grows by `factor` times `source`.
    void add(std::size_t target, double factor, std::size_t source) {
        means_[target] += factor * means_[source];
        for (std::size_t other = 0; other < Size; ++other) {
            covariances_[target][other] += factor * covariances_[source][other];
        }
        for (std::size_t other = 0; other < Size; ++other) {
            covariances_[other][target] += factor * covariances_[other][source];
        }
    }
    void scale(std::size_t quantity, double factor) { add(quantity, factor - 1, quantity); }

    /// `surprise` is the measurement less what was expected.
    void correct(const Row& weights, double surprise, double noise_variance) {
        const Row shared = shared_with(weights);
        const double precision = 1 / (dot(shared, weights) + noise_variance);
        for (std::size_t row = 0; row < Size; ++row) {
            const double gain = shared[row] * precision;
            means_[row] += gain * surprise;
            for (std::size_t column = 0; column <= row; ++column) {
                covariances_[column][row] = covariances_[row][column] -= gain * shared[column];
            }
        }
    }

    /// Whether every number is sound, and no mean or deviation is larger than these.
    [[nodiscard]] bool is_within(const Row& largest) const {
        bool within = true;
        for (std::size_t row = 0; row < Size; ++row) {
            within = within && std::abs(means_[row]) <= largest[row] && variance(row) > 0 &&
                     variance(row) <= squared(largest[row]);
            for (std::size_t column = 0; column < row; ++column) {
                within = within &&
                         squared(covariances_[row][column]) <= variance(row) * variance(column);
            }
        }
        return within;
    }

    /// Appends the means, and the upper triangle of the covariances.
    void save(std::vector<double>& means, std::vector<double>& covariances) const {
        for (std::size_t row = 0; row < Size; ++row) {
            means.push_back(means_[row]);
            for (std::size_t column = row; column < Size; ++column) {
                covariances.push_back(covariances_[row][column]);
            }
        }
    }
    /// Takes the filter at this index, of several that were saved one after another.
    void load(std::span<const double> means, std::span<const double> covariances,
              std::size_t index) {
        std::size_t term = index * covariance_terms;
        for (std::size_t row = 0; row < Size; ++row) {
            means_[row] = means[index * Size + row];
            for (std::size_t column = row; column < Size; ++column) {
                covariances_[column][row] = covariances_[row][column] = covariances[term++];
            }
        }
    }

private:
    static double dot(const Row& left, const Row& right) {
        return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
    }
    [[nodiscard]] Row shared_with(const Row& weights) const {
        Row shared{};
        for (std::size_t row = 0; row < Size; ++row) {
            shared[row] = dot(covariances_[row], weights);
        }
        return shared;
    }

    Row means_{};
    std::array<Row, Size> covariances_{};
};

}  // namespace cellkeeper
