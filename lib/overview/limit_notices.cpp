#include <algorithm>
#include <array>
#include <utility>

#include <fmt/format.h>

#include "limits/limit_reasons.hpp"
#include "overview/evidence.hpp"

namespace cellkeeper {
namespace {

/// What the notices on charging and on discharging differ in.
struct FlowWords {
    std::string_view name;
    std::string_view activity;
    Severity when_stopped;
    FlowLimit ChargeLimits::* limit;
    bool Policy::* is_blocked;
    std::string_view block_reason;
    double LimitSettings::* min_c;
    double LimitSettings::* max_c;
    std::array<std::pair<Cut, std::string_view>, 3> cut_reasons;
};

constexpr std::array flow_words{
    FlowWords{"discharge",
              "Discharging",
              Severity::critical,
              &ChargeLimits::discharge,
              &Policy::block_discharge,
              limit_reason::discharge_block,
              &LimitSettings::discharge_min_c,
              &LimitSettings::discharge_max_c,
              {{{Cut::discharge_hot, limit_reason::heat},
                {Cut::discharge_cold, limit_reason::cold},
                {Cut::low_cell, limit_reason::low_cell}}}},
    FlowWords{"charge",
              "Charging",
              Severity::warning,
              &ChargeLimits::charge,
              &Policy::block_charge,
              limit_reason::charge_block,
              &LimitSettings::charge_min_c,
              &LimitSettings::charge_max_c,
              {{{Cut::charge_hot, limit_reason::heat},
                {Cut::charge_cold, limit_reason::cold},
                {Cut::high_cell, limit_reason::high_cell}}}},
};

struct ReasonWords {
    std::string_view reason;
    std::string_view clause;  ///< follows "because", and may take the place
    std::string_view advice;
};

constexpr std::string_view fet_advice = "Check the chip's trips, and the FET settings.";

// clang-format off
constexpr auto reason_words = std::to_array<ReasonWords>({
    {limit_reason::high_cell, "the voltage of {} is high",
     "This is normal at the end of a charge, until the cells are balanced."},
    {limit_reason::low_cell, "the voltage of {} is low",
     "Charge the pack. The current comes back by itself."},
    {limit_reason::deep_discharge, "the voltage of {} is far too low",
     "Measure it with a meter. A cell that has been this low may be unsafe to charge."},
    {limit_reason::cold, "it is cold at {}", "Warm the pack. The current comes back by itself."},
    {limit_reason::heat, "it is hot at {}", "Cool the pack. The current comes back by itself."},
    {limit_reason::alarm, "of an alarm", "The current comes back 30 s after the alarm has ended."},
    {limit_reason::charge_fet, "the charge FET is open", fet_advice},
    {limit_reason::discharge_fet, "the discharge FET is open", fet_advice},
    {limit_reason::charge_block, "it has been blocked", "cellctl release charge ends the block."},
    {limit_reason::discharge_block, "it has been blocked",
     "cellctl release discharge ends the block."},
    {limit_reason::no_data, "there are no fresh readings",
     "The current comes back once the chip answers."},
    {limit_reason::doubt, "a reading is in doubt",
     "The current comes back once the readings are sound."},
});
// clang-format on

Place place_behind(std::string_view reason, std::string_view name, const FlowWords& flow,
                   const NoticeEvidence& evidence) {
    using enum Bound::Side;
    const LimitSettings* bounds = evidence.limit_settings;
    if (reason == limit_reason::high_cell) {
        return evidence.worst_cells(name, upper, bounds->high_cell_v);
    }
    if (reason == limit_reason::low_cell) {
        return evidence.worst_cells(name, lower, bounds->low_cell_v);
    }
    if (reason == limit_reason::deep_discharge) {
        return evidence.worst_cells(name, lower, unknown);
    }
    if (reason == limit_reason::cold) {
        return evidence.worst_sensors(name, lower, bounds->*flow.min_c);
    }
    return reason == limit_reason::heat ? evidence.worst_sensors(name, upper, bounds->*flow.max_c)
                                        : Place{};
}

/// `change` is "stopped" or "reduced". A current that only rises slowly gets no notice.
void add_cut(std::string_view change, Severity severity, std::string_view reason,
             const FlowWords& flow, const NoticeEvidence& evidence, Notices& notices) {
    const auto* words = std::ranges::find(reason_words, reason, &ReasonWords::reason);
    if (words == reason_words.end()) {
        return;
    }
    Notice notice{.name = fmt::format("{}-{}", flow.name, change),
                  .cause = std::string(reason),
                  .severity = reason == limit_reason::high_cell ? Severity::info : severity,
                  .advice = std::string(words->advice)};
    notice.place = place_behind(reason, notice.name, flow, evidence);
    notice.text = fmt::format(
        "{} is {} because {}.", flow.activity, change,
        fmt::format(fmt::runtime(words->clause), evidence.layout.in_words(notice.place)));
    notices.push_back(std::move(notice));
}

void add_flow_notice(const FlowWords& flow, const NoticeEvidence& evidence, Notices& notices) {
    const ChargeLimits* limits = evidence.limits;
    // The limits begin at zero, which is no news until the first poll has ended.
    const bool awaits_first_poll =
        evidence.status.state == PackState::starting && evidence.status.sample.alarms.empty();
    if (evidence.policy.*flow.is_blocked) {
        add_cut("stopped", flow.when_stopped, flow.block_reason, flow, evidence, notices);
    } else if (!limits || awaits_first_poll) {
        return;
    } else if (const FlowLimit& limit = limits->*flow.limit; limit.current_a <= 0) {
        add_cut("stopped", flow.when_stopped, limit.reason, flow, evidence, notices);
    } else if (const auto* cut = std::ranges::find_if(
                   flow.cut_reasons, [&](auto each) { return limits->cuts.contains(each.first); });
               cut != flow.cut_reasons.end()) {
        add_cut("reduced", Severity::warning, cut->second, flow, evidence, notices);
    }
}

}  // namespace

void add_limit_notices(const NoticeEvidence& evidence, Notices& notices) {
    for (const FlowWords& flow : flow_words) {
        add_flow_notice(flow, evidence, notices);
    }
    if (evidence.limits && evidence.limits->is_held &&
        evidence.status.state != PackState::starting) {
        notices.push_back(
            {.name = "limits-held",
             .severity = Severity::warning,
             .text = "The last limits are held because there are no good readings.",
             .advice = "They fall to zero if the readings are not back within the ride-through."});
    }
    if (evidence.policy.out_of_service) {
        notices.push_back({.name = out_of_service_notice,
                           .severity = Severity::warning,
                           .text = "The pack is marked as out of service.",
                           .advice = "cellctl policy out_of_service=false ends that."});
    }
}

}  // namespace cellkeeper
