#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/cell_set.hpp"
#include "core/chemistry.hpp"
#include "overview/notice.hpp"

namespace cellkeeper {

/// What a pack is made of, as far as its notices speak of it.
struct PackLayout {
    std::string name;
    Chemistry chemistry = Chemistry::lfp;
    double capacity_ah = 0;
    std::vector<CellRange> chips;
    std::vector<std::size_t> sensor_chips;  ///< each thermistor's chip, from 0
    bool measures_current = true;

    [[nodiscard]] Place at_cells(Place::Numbers cells) const;
    [[nodiscard]] Place at_sensors(Place::Numbers sensors) const;
    /// The only chip. A chain's chips are left unnamed.
    [[nodiscard]] Place at_monitor() const;

    /// "cells 3 and 4", "sensor 5 (chip 2)", "chip 2" or "the monitor chip".
    [[nodiscard]] std::string in_words(const Place& place) const;
};

/// A level that readings must stay on one side of.
struct Bound {
    enum class Side { upper, lower };

    Side side;
    double level;  ///< may be unknown
    double noise;  ///< a reading that has been named must recover by this much
};

/// The numbers of the readings that are past the bound, or else of the one nearest to it.
/// `before` is the last result, so that noise does not change the names.
Place::Numbers worst_readings(std::span<const double> readings, const Bound& bound,
                              const Place::Numbers& before);

/// With its first letter in upper case.
std::string as_sentence(std::string text);

}  // namespace cellkeeper
