#include <algorithm>
#include <array>
#include <charconv>
#include <cstdio>
#include <exception>
#include <functional>
#include <string_view>
#include <thread>
#include <vector>

#include <fmt/core.h>

#include "in_process.hpp"
#include "subject.hpp"

namespace cellkeeper::bench {
namespace {

constexpr Duration warm_up = 10s;
constexpr unsigned default_load_s = 120;
constexpr std::size_t read_count = 10'000;
constexpr int start_count = 5;

/// All run at the same time, so that they share whatever else the machine is doing.
void report_load(Duration window) {
    std::array subjects{Subject(std::nullopt), Subject(Load{}), Subject(Load{.over_i2c = true}),
                        Subject(Load{.packs = 10}), Subject(Load{.whole_job = true})};
    const Subject& job = subjects.back();
    const auto take_usage = [&] {
        return std::array{subjects[0].usage(),
                          subjects[1].usage(),
                          subjects[2].usage(),
                          subjects[3].usage(),
                          job.usage(),
                          job.bridge_usage(),
                          job.usage() + job.bridge_usage()};
    };
    const std::array names{
        "baseline",          "one simulated pack", "one pack over I2C", "ten simulated packs",
        "whole job: daemon", "whole job: bridge",  "whole job: both"};
    for (Subject& subject : subjects) {
        subject.start();
        std::this_thread::sleep_for(150ms);  // or each would warm the caches for the next
    }
    std::this_thread::sleep_for(warm_up);
    job.require_whole_job();
    const auto before = take_usage();
    std::this_thread::sleep_for(window);
    const auto after = take_usage();
    job.require_whole_job();

    fmt::print(
        "| Service | Resident, MiB | Wake-ups a second | CPU, % of a core | Times the baseline |\n"
        "|---|--:|--:|--:|--:|\n");
    const double baseline_s = to_seconds(after[0].since(before[0]).cpu_time);
    for (std::size_t each = 0; each < names.size(); ++each) {
        const Usage used = after[each].since(before[each]);
        fmt::print("| {} | {:.1f} | {:.1f} | {:.4f} | {:.2f} |\n", names[each], used.resident_mib,
                   static_cast<double>(used.wake_ups) / to_seconds(window),
                   100 * to_seconds(used.cpu_time) / to_seconds(window),
                   to_seconds(used.cpu_time) / baseline_s);
    }
}

double percentile_us(std::vector<Duration> times, std::size_t percent) {
    std::ranges::sort(times);
    return 1e6 * to_seconds(times[times.size() * percent / 100]);
}

/// The services take turns. One polls as fast as it may, and only its reads during a transfer
/// count.
void report_latency() {
    const std::array names{"baseline", "one simulated pack", "during a 100 kHz transfer"};
    std::array subjects{Subject(std::nullopt), Subject(Load{}),
                        Subject(Load{.over_i2c = true, .poll_interval_s = 0.05})};
    std::ranges::for_each(subjects, &Subject::start);
    std::array<std::vector<Duration>, subjects.size()> times;
    for (std::size_t turn = 0; times.back().size() < read_count; ++turn) {
        const std::size_t each = turn % subjects.size();
        const bool counts = each != subjects.size() - 1 || subjects[each].is_transferring();
        const Duration time = subjects[each].read();
        if (counts) {
            times[each].push_back(time);
        }
    }
    fmt::print(
        "| Read of CellVoltages | Median, µs | p99, µs | Times the baseline "
        "|\n|---|--:|--:|--:|\n");
    for (std::size_t each = 0; each < subjects.size(); ++each) {
        fmt::print("| {} | {:.0f} | {:.0f} | {:.2f} |\n", names[each],
                   percentile_us(times[each], 50), percentile_us(times[each], 99),
                   percentile_us(times[each], 99) / percentile_us(times[0], 99));
    }
}

void report_start() {
    Duration first{};
    Duration again{};
    for (int run = 0; run < start_count; ++run) {
        Subject subject(Load{.over_i2c = true});
        first = std::max(first, subject.start());
        again = std::max(again, subject.start());
    }
    fmt::print(
        "| First sample on the bus | Worst of {}, s |\n|---|--:|\n"
        "| chip at its defaults | {:.2f} |\n| restart | {:.2f} |\n",
        start_count, to_seconds(first), to_seconds(again));
}

struct Section {
    std::string_view name;
    std::function<void()> report;
};

/// Empty for any other argument.
std::optional<unsigned> seconds_in(std::string_view argument) {
    constexpr std::string_view option = "--seconds=";
    unsigned seconds = 0;
    const bool is_whole_number =
        argument.starts_with(option) &&
        std::from_chars(argument.begin() + option.size(), argument.end(), seconds).ptr ==
            argument.end();
    return is_whole_number && seconds > 0 ? std::optional(seconds) : std::nullopt;
}

int report(const std::vector<std::string_view>& arguments) {
    unsigned load_s = default_load_s;
    const std::array<Section, 5> sections{{{"load", [&] { report_load(load_s * 1s); }},
                                           {"latency", report_latency},
                                           {"start", report_start},
                                           {"traffic", report_traffic},
                                           {"year", report_year}}};
    std::vector<std::string_view> names;
    for (const std::string_view argument : arguments) {
        if (const auto seconds = seconds_in(argument)) {
            load_s = *seconds;
        } else if (std::ranges::find(sections, argument, &Section::name) != sections.end()) {
            names.push_back(argument);
        } else {
            fmt::print(
                stderr,
                "usage: footprint [--seconds=N] [load] [latency] [start] [traffic] [year]\n");
            return 2;
        }
    }
    for (const Section& section : sections) {
        if (names.empty() || std::ranges::find(names, section.name) != names.end()) {
            section.report();
            fmt::print("\n");
            std::fflush(stdout);
        }
    }
    return 0;
}

}  // namespace
}  // namespace cellkeeper::bench

int main(int argc, char** argv) {
    try {
        return cellkeeper::bench::report({argv + 1, argv + argc});
    } catch (const std::exception& error) {
        std::fprintf(stderr, "footprint: %s\n", error.what());
        return 1;
    }
}
