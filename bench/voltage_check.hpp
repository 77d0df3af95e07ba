#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper::bench {

/// The model's voltage less the measured one, weighted by time.
struct VoltageError {
    std::string_view trace;
    bool fitted = false;    ///< the resistances were fitted to this trace
    bool detailed = false;  ///< the model has kinetics
    double rms_v = 0;
    double worst_v = 0;
    double middle_rms_v = 0;  ///< from 10 % to 95 % of charge
};

/// Drives the cell model with the current and temperature of each measured trace, from full and
/// with no correction on the way. Throws FileError.
std::vector<VoltageError> check_voltages(const std::filesystem::path& data_directory);

/// Markdown.
std::string voltage_table(const std::vector<VoltageError>& errors);

}  // namespace cellkeeper::bench
