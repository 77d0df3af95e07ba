#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <vector>

namespace cellkeeper::study {

inline constexpr double seconds_per_day = 86'400;
inline constexpr unsigned days_per_year = 365;

/// -1 in midwinter, where time begins, and 1 in midsummer.
double season(double time_s);

/// A home's sun and load, scaled to whatever pack it has and repeated for ever. Time counts from
/// a midnight in midwinter.
class Home {
public:
    static constexpr double daily_load_per_pack = 0.8;
    static constexpr double pv_per_load = 1.4;
    static constexpr std::size_t max_rows = 2'000'000;

    /// A year of seasons, clouds and meals.
    static Home synthetic(std::uint32_t seed);
    /// No cloud and a steady load, so that the power never steps.
    static Home clear_and_steady();
    /// From the columns time_s, pv_W and load_W. Throws FileError.
    static Home read(const std::filesystem::path& path);

    /// Sun less load, in watts for each watt-hour of the pack.
    [[nodiscard]] double surplus_w_per_wh(double time_s, double pv_factor = 1,
                                          double load_factor = 1) const;

private:
    struct Interval {
        double start_s = 0;
        double pv = 0;
        double load = 0;
    };

    /// The first starts at 0, and the last is as long as the one before it.
    explicit Home(std::vector<Interval> intervals);

    std::vector<Interval> intervals_;
    double period_s_;
    double pv_scale_ = 0;
    double load_scale_ = 0;
};

}  // namespace cellkeeper::study
