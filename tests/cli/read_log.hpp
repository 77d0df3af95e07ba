#pragma once

#include <string>

#include <fmt/core.h>

#include "cli/replay/log_source.hpp"
#include "support/scratch_files.hpp"

namespace cellkeeper::cli {

/// "seconds amperes volts... [degrees]|" for each row, with the time counted from the first. Then
/// the columns and the notes. Or the refusal.
inline std::string read_as(const std::string& text, const LogOptions& options = {}) {
    const ScratchDirectory directory;
    write_file_atomically(directory.path / "log.csv", text);
    try {
        LogSource source(directory.path / "log.csv", {.capacity_ah = 100, .cell_count = 4},
                         options);
        std::string shown;
        double start_s = unknown;
        while (const auto row = source.next()) {
            start_s = is_known(start_s) ? start_s : row->time_s;
            shown += fmt::format("{:g} {:g}", row->time_s - start_s, row->current_a + 0.0);
            for (const double voltage_v : row->voltages_v) {
                shown += fmt::format(" {:g}", voltage_v);
            }
            shown +=
                is_known(row->temperature_c) ? fmt::format(" {:g}C|", row->temperature_c) : "|";
        }
        const LogLayout layout = source.layout();
        for (const ColumnUse& use : layout.uses) {
            shown += fmt::format("\n{}: {}", use.purpose, use.shown);
        }
        for (const std::string& note : layout.notes) {
            shown += '\n' + note;
        }
        return shown;
    } catch (const FileError& error) {
        return error.what();
    }
}

inline std::string rows_read_as(const std::string& text, const LogOptions& options = {}) {
    const std::string all = read_as(text, options);
    return all.substr(0, all.find('\n'));
}

}  // namespace cellkeeper::cli
