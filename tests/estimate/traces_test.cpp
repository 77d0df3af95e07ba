#include <fmt/core.h>
#include <gtest/gtest.h>

#include "measured_trace.hpp"

namespace cellkeeper {
namespace {

struct TraceCase {
    const char* name;
    Chemistry chemistry;
    double capacity_ah;
    int part = 0;  ///< 0 for the whole file
};

std::vector<TraceCase> trace_cases() {
    std::vector<TraceCase> cases;
    for (const char* name : {"lfp_a123_5C", "lfp_a123_25C", "lfp_a123_35C"}) {
        for (const int part : {0, 1, 2, 3}) {
            cases.push_back({name, Chemistry::lfp, 2.5, part});
        }
    }
    for (const char* name : {"lfp_a123_25C_relax", "lfp_a123_minus5C", "lfp_a123_minus15C"}) {
        cases.push_back({name, Chemistry::lfp, 2.5});
    }
    cases.push_back({"nmc_lgm50_25C", Chemistry::nmc, 5});
    for (const char* name :
         {"nca_18650pf_25C_mixed", "nca_18650pf_25C_hwfet", "nca_18650pf_10C_mixed"}) {
        cases.push_back({name, Chemistry::nca, 2.9});
    }
    return cases;
}

class MeasuredTrace : public testing::TestWithParam<TraceCase> {};

/// Also prints the trace's row of the table in docs/evidence.md.
TEST_P(MeasuredTrace, IsFollowedFromItsStartAndFromAnUnknownOne) {
    const auto& [name, chemistry, capacity_ah, part] = GetParam();
    auto rows = read_measured_trace(name);
    if (rows.empty()) {
        GTEST_SKIP() << "the measured data is absent";
    }
    std::erase_if(rows,
                  [only = part](const TraceRow& row) { return only != 0 && row.part != only; });

    const TraceScore whole = score_trace(rows, {chemistry, capacity_ah});
    EXPECT_LE(whole.rms_error, 0.025);
    EXPECT_GE(whole.coverage, 0.9);

    const TraceScore small = score_trace(rows, {chemistry, 0.95 * capacity_ah});
    const TraceScore large = score_trace(rows, {chemistry, 1.05 * capacity_ah});
    EXPECT_LE(std::max(small.rms_error, large.rms_error), 0.05);

    const auto late = trace_after(rows, 0.3);
    const TraceScore high = score_trace(late, {chemistry, capacity_ah, 0.005 * capacity_ah, 0.5});
    const TraceScore low = score_trace(late, {chemistry, capacity_ah, -0.005 * capacity_ah, 0.5});
    EXPECT_LE(std::max(high.rms_error, low.rms_error), 0.05);
    const double late_coverage = (high.coverage + low.coverage) / 2;
    EXPECT_GE(late_coverage, 0.9);

    fmt::print("| `{}` | {} | {:.1f} | {:.1f} / {:.1f} | {:.1f} / {:.1f} | {:.0f} / {:.0f} |\n",
               name, part == 0 ? "all" : std::to_string(part), 100 * whole.rms_error,
               100 * small.rms_error, 100 * large.rms_error, 100 * high.rms_error,
               100 * low.rms_error, 100 * whole.coverage, 100 * late_coverage);
}

INSTANTIATE_TEST_SUITE_P(All, MeasuredTrace, testing::ValuesIn(trace_cases()),
                         [](const auto& trace) {
                             return fmt::format("{}_part{}", trace.param.name, trace.param.part);
                         });

TEST(MeasuredRest, OnThePlateauLeavesTheChargeInDoubt) {
    const auto rows = read_measured_trace("lfp_a123_25C_relax");
    if (rows.empty()) {
        GTEST_SKIP() << "the measured data is absent";
    }
    const auto rest = std::span(rows).subspan(rows.size() * 3 / 10);
    const TraceScore score = score_trace(rest, {Chemistry::lfp, 2.5, 0.0125, 0.5});
    EXPECT_EQ(score.coverage, 1);
    fmt::print("started at rest on the plateau: {:.1f}\n", 100 * score.rms_error);
}

}  // namespace
}  // namespace cellkeeper
