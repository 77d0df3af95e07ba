#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cli/common/style.hpp"
#include "cli/common/value.hpp"
#include "cli/selftest/sequence.hpp"

namespace cellkeeper::cli::selftest {

/// Of the saved file, as cli/selftest/README.md describes it.
inline constexpr std::uint64_t report_version = 1;

struct Report {
    std::string configuration;  ///< the file's text
    std::vector<PackReport> packs;
    bool interrupted = false;

    [[nodiscard]] bool has_failure() const;
};

Lines report_lines(const Report& report);

/// For --json: the checks, without the traces.
Record to_record(const Report& report);

/// All that a replay needs.
std::string file_text(const Report& report);

}  // namespace cellkeeper::cli::selftest
