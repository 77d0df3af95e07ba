#include "daemon/packs/status_report.hpp"

#include <tuple>

#include <fmt/format.h>

#include "service/journal.hpp"

namespace cellkeeper {
namespace {

constexpr auto idle_summary = "not balancing";

template <typename Enum>
std::string listed(EnumSet<Enum> set) {
    return fmt::format("{}", fmt::join(names_in(set), ", "));
}

std::string state_summary(const PackStatus& status) {
    return fmt::format("{}{}{}", name_of(status.state), status.problem.empty() ? "" : ": ",
                       status.problem);
}

std::string balancing_summary(const PackStatus& status) {
    if (!status.inhibitors.empty()) {
        return "balancing held: " + listed(status.inhibitors);
    }
    if (status.delegated) {
        return "balancing left to the chip";
    }
    if (status.wanted.empty()) {
        return idle_summary;
    }
    return fmt::format("balancing cell{} {}{}", status.wanted.size() == 1 ? "" : "s",
                       status.wanted.to_string(), status.requested.empty() ? "" : " on request");
}

}  // namespace

bool reads_the_same(const PackStatus& one, const PackStatus& other) {
    const auto told = [](const PackStatus& status) {
        return std::tie(status.state, status.problem, status.chip_report, status.sample.alarms,
                        status.inhibitors, status.delegated, status.wanted, status.requested);
    };
    return told(one) == told(other);
}

void log_changes(std::string_view pack, const PackStatus& before, const PackStatus& after) {
    const auto log = [&](bool is_trouble, std::string_view text) {
        (is_trouble ? journal::warning : journal::info)(fmt::format("{}: {}", pack, text));
    };
    if (after.chip_report != before.chip_report) {
        log(false, after.chip_report);
    }
    if (after.state != before.state || after.problem != before.problem) {
        log(!after.problem.empty(), state_summary(after));
    }
    if (after.state != PackState::online) {
        return;
    }

    const Alarms alarms = after.sample.alarms;
    const bool was_online = before.state == PackState::online;
    if (alarms != (was_online ? before.sample.alarms : Alarms{})) {
        log(!alarms.empty(), alarms.empty() ? "alarms cleared" : "alarms: " + listed(alarms));
    }
    const std::string balancing = balancing_summary(after);
    if (balancing != (was_online ? balancing_summary(before) : idle_summary)) {
        log(!after.inhibitors.empty(), balancing);
    }
}

void log_trips(std::string_view pack, const Trips& trips) {
    const std::vector<std::string> phrases = describe(trips);
    journal::info(fmt::format("{}: trips in force: {}{}", pack, fmt::join(phrases, ", "),
                              phrases.empty() ? "none" : ""));
}

std::string summary_of(const PackStatus& status) {
    if (status.state != PackState::online) {
        return state_summary(status);
    }
    const Alarms alarms = status.sample.alarms;
    return "online, " + balancing_summary(status) +
           (alarms.empty() ? "" : ", alarms: " + listed(alarms));
}

}  // namespace cellkeeper
