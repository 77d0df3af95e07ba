#pragma once

#include <cstddef>
#include <filesystem>

#include "core/chemistry.hpp"
#include "estimate/ocv_curve.hpp"

namespace cellkeeper {

inline constexpr std::size_t max_curve_bytes = std::size_t{1024} * 1024;

/// A user's open-circuit voltages from a CSV file, made strictly rising. Throws FileError.
OcvCurve read_curve_file(const std::filesystem::path& path, const ChemistryTraits& chemistry);

}  // namespace cellkeeper
