#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/estimate.hpp"
#include "support/config_files.hpp"

namespace cellkeeper::fuzz {

/// Takes any bytes. Whatever `run` throws is a finding.
struct Target {
    std::string_view name;
    void (*run)(std::string_view input);
    std::vector<std::string> seeds;  ///< small, good inputs to start from
};

std::vector<Target> text_targets();
std::vector<Target> table_targets();
std::vector<Target> state_targets();
Target chip_target();
const std::vector<Target>& all_targets();

void require(bool holds, std::string_view rule);
/// A refusal says something, briefly, and nothing that a terminal would act on.
void require_readable(std::string_view message);
/// Each number is unknown or possible. A gauge's own figures come without an uncertainty.
void require_possible(const Estimate& estimate, bool from_a_gauge = false);

/// The input as a file, for as long as this lives.
struct InputFile {
    explicit InputFile(std::string_view bytes, std::string_view name = "input");

    ScratchDirectory directory;
    std::filesystem::path path;
};

}  // namespace cellkeeper::fuzz
