#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "settings.hpp"
#include "study/simulation.hpp"

namespace cellkeeper::bench {

/// Rows of CSV, without their headers.
struct Traces {
    std::string days;   ///< one for each day and cell
    std::string steps;  ///< one for each step
};

std::string day_trace_header();
/// It has columns for 16 cells, which a smaller pack leaves empty.
std::string step_trace_header();

/// Runs a simulation, and writes down as much as the settings ask for.
class Tracer {
public:
    Tracer(study::Simulation& simulation, const Settings& settings, std::string_view name,
           std::string_view strategy, std::uint32_t seed);

    study::Figures run_day();
    [[nodiscard]] const Traces& traces() const { return traces_; }

private:
    void trace_day(const study::Figures& today);
    void trace_step();

    study::Simulation& simulation_;
    bool by_day_;
    std::optional<DayRange> by_step_;
    std::string label_;
    unsigned day_ = 0;
    Traces traces_;
};

}  // namespace cellkeeper::bench
