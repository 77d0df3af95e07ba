#include "cli/client/log.hpp"

#include <algorithm>
#include <array>
#include <ctime>
#include <tuple>

#include <fmt/core.h>

#include "cli/client/daemon.hpp"
#include "cli/client/summary.hpp"
#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"

namespace cellkeeper::cli {
namespace {

constexpr std::uint64_t microseconds_per_s = 1'000'000;

std::vector<Event> events_in_order(const Packs& packs) {
    std::vector<Event> events;
    for (const Pack& pack : packs) {
        std::ranges::move(events_of(pack), std::back_inserter(events));
    }
    std::ranges::sort(events, {}, [](const Event& event) {
        return std::tie(event.began_us, event.pack, event.name);
    });
    return events;
}

std::string local_time(std::uint64_t since_epoch_us) {
    const auto seconds = static_cast<std::time_t>(since_epoch_us / microseconds_per_s);
    std::tm local{};
    localtime_r(&seconds, &local);
    std::array<char, 32> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%F %T", &local)};
}

/// ", for 3.9 h", or nothing for what took no time.
std::string length_of(const Event& event) {
    std::string times = event.count > 1 ? fmt::format(", {} times", event.count) : "";
    if (event.ended_us == 0) {
        return times + ", still in force";
    }
    if (event.ended_us <= event.began_us) {
        return times;
    }
    return fmt::format(
        "{}{} {}", times, event.count > 1 ? " in" : ", for",
        rough_time(static_cast<double>(event.ended_us - event.began_us) / microseconds_per_s));
}

}  // namespace

Lines log_lines(const Packs& packs) {
    constexpr std::size_t columns = 80;
    Lines lines;
    for (const Event& event : events_in_order(packs)) {
        lines.push_back(
            {fmt::format("{}  {}{}", local_time(event.began_us), event.pack, length_of(event)),
             Tone::heading});
        append(lines, wrap({event.text, tone_of(event.severity)}, columns));
        append(lines, event.detail.empty() ? Lines{} : wrap({event.detail}, columns));
    }
    return lines.empty() ? Lines{{"No alarm and no cut of a current has been logged."}} : lines;
}

void run(const EventLogOptions& /*options*/, const Context& context) {
    Daemon daemon(context.common);
    // A bank's log repeats its packs'.
    const Packs packs = context.common.pack ? daemon.read_banks_and_packs() : daemon.read_packs();
    if (!context.common.json) {
        print(render(log_lines(packs), context.style));
        return;
    }
    List events;
    for (const Event& event : events_in_order(packs)) {
        events.emplace_back(Record{{"pack", event.pack},
                                   {"name", event.name},
                                   {"severity", event.severity},
                                   {"text", event.text},
                                   {"detail", event.detail},
                                   {"began", event.began_us},
                                   {"ended", event.ended_us > 0 ? Value(event.ended_us) : Value()},
                                   {"count", event.count}});
    }
    print(json_line({{"events", events}}));
}

}  // namespace cellkeeper::cli
