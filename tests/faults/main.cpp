#include <algorithm>
#include <charconv>
#include <span>
#include <vector>

#include <fmt/core.h>
#include <sysexits.h>

#include "chips/family.hpp"
#include "chips/registry.hpp"
#include "faults/catalogue.hpp"
#include "faults/trial.hpp"

namespace cellkeeper::faults {
namespace {

constexpr auto usage = R"(Runs the daemon's logic and the drivers under seeded random faults.
  --seeds N      how many packs (10000)
  --first N      the first seed (0)
  --storms N     how many storms each pack meets (16)
  --failures N   stop after so many violations (1)
  --step N       from one seed to the next; the number of parts keeps to one of them (1)
  --family NAME  skip the seeds of other families; may be given again (such as BQ769x2)
  --replay N     only this seed, with every fault, transfer and poll logged
)";

struct Options {
    std::uint32_t seeds = 10'000;
    std::uint32_t first = 0;
    std::uint32_t step = 1;
    std::uint32_t storms = 16;
    std::uint32_t failures = 1;
    std::vector<std::string_view> families;
    bool with_log = false;
};

bool is_family(std::string_view name) {
    return std::ranges::count(all_families(), name, &Family::name) > 0;
}

bool is_chosen(std::uint32_t seed, const Options& options) {
    const Part& part = *all_parts()[seed % all_parts().size()];
    return options.families.empty() ||
           std::ranges::count(options.families, family_of(part).name) > 0;
}

std::optional<Options> parse(std::span<char*> words) {
    Options options;
    const std::map<std::string_view, std::uint32_t*> fields{
        {"--seeds", &options.seeds},       {"--first", &options.first},
        {"--step", &options.step},         {"--storms", &options.storms},
        {"--failures", &options.failures}, {"--replay", &options.first}};
    for (; words.size() >= 2; words = words.subspan(2)) {
        const std::string_view value = words[1];
        if (words[0] == std::string_view("--family") && is_family(value)) {
            options.families.push_back(value);
            continue;
        }
        if (!fields.contains(words[0])) {
            return std::nullopt;
        }
        const auto [end, error] = std::from_chars(value.begin(), value.end(), *fields.at(words[0]));
        if (error != std::errc{} || end != value.end()) {
            return std::nullopt;
        }
        options.with_log = options.with_log || words[0] == std::string_view("--replay");
    }
    options.seeds = options.with_log ? 1 : options.seeds;
    const bool has_work =
        options.seeds > 0 && options.step > 0 && options.storms > 0 && options.failures > 0;
    return words.empty() && has_work ? std::optional(options) : std::nullopt;
}

int run(const Options& options) {
    Tally tally;
    double days = 0;
    std::uint32_t done = 0;
    std::uint32_t failures = 0;
    for (std::uint32_t index = 0; index < options.seeds && failures < options.failures; ++index) {
        const std::uint32_t seed = options.first + index * options.step;
        if (!is_chosen(seed, options)) {
            continue;
        }
        ++done;
        const Outcome outcome = run_trial(seed, options.storms, options.with_log);
        days += to_hours(outcome.simulated) / 24;
        for (const auto& [name, count] : outcome.tally) {
            tally[name] += count;
        }
        if (outcome.violation) {
            ++failures;
            fmt::print(
                "seed {0} ({1}): {2}\n  scripts/fault-simulation --storms {3} --replay {0}\n", seed,
                outcome.part, *outcome.violation, options.storms);
            std::fflush(stdout);
        }
    }
    if (failures == 0) {
        for (const auto& [name, count] : tally) {
            fmt::print("{:>10}  {}\n", count, name);
        }
    }
    fmt::print("{} seeds, {:.1f} pack-days, {} violations\n", done, days, failures);
    return failures == 0 ? EX_OK : 1;
}

}  // namespace
}  // namespace cellkeeper::faults

int main(int argc, char** argv) {
    const auto options = cellkeeper::faults::parse({argv + 1, argv + argc});
    if (!options) {
        std::fputs(cellkeeper::faults::usage, stderr);
        return EX_USAGE;
    }
    return cellkeeper::faults::run(*options);
}
