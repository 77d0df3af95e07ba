#include <algorithm>
#include <iterator>

#include <fmt/core.h>

#include "cli/common/trip_report.hpp"
#include "cli/plan/plan.hpp"
#include "cli/plan/plan_advice.hpp"
#include "cli/plan/plan_figures.hpp"
#include "protection/review.hpp"

namespace cellkeeper::cli {
namespace {

Record loop_record(const LoopPlan& loop) {
    List inputs;
    for (const unsigned input : loop.inputs) {
        inputs.emplace_back(std::uint64_t{input});
    }
    return {{"inputs", inputs},
            {"loop_slow", std::uint64_t{loop.timing.loop_slow}},
            {"worst_duty", loop.worst_duty()},
            {"idle_scan_period", to_seconds(loop.timing.idle_scan)},
            {"bleeding_scan_period", to_seconds(loop.timing.bleeding_scan)}};
}

Record balance_times_record(const BalanceTimes& times) {
    return {{"cell_1", times.first_cell_s_per_mah},
            {"other_cells", times.other_cells_s_per_mah},
            {"cell_voltage", times.cell_v},
            {"command", times.command}};
}

TripReport planned_trips(const PackConfig& pack) {
    const auto trips = pack.hardware.part->planned_trips(pack.hardware.setup);
    return trips ? TripReport{trips, review_trips(*trips, pack.rating())} : TripReport{};
}

Record pack_plan_record(const PackPlan& plan) {
    List cells;
    for (const CellPlan& cell : plan.cells) {
        cells.emplace_back(Record{{"input", std::uint64_t{cell.input}},
                                  {"duty", cell.duty},
                                  {"current", cell.mean_current_a},
                                  {"on_current", cell.on_current_a},
                                  {"time_per_percent", cell.time_per_percent_s}});
    }
    List advice;
    for (const Advice& item : board_advice(plan)) {
        advice.emplace_back(Record{{"topic", item.topic}, {"text", item.text}});
    }
    Record record{
        {"cells", cells},
        {"chip", std::string(plan.config.hardware.part->traits().name)},
        {"cell_voltage", plan.cell_v},
        {"safe_cells", plan.is_guarded() ? Value(std::uint64_t{plan.safe_cells}) : Value()},
        {"die_rise", plan.is_guarded() ? plan.rise_k : unknown},
        {"die_rise_per_cell", plan.rise_per_cell_k},
        {"idle_input_voltage", plan.idle_input_v},
        {"gate_drive", plan.drive_v ? Value(*plan.drive_v) : Value()},
        {"reading_errors", Record{{"top_cell", plan.errors.top_cell_v},
                                  {"gate_resistor", plan.errors.gate_resistor_v},
                                  {"shared_leads", plan.errors.shared_lead_v}}}};
    std::ranges::copy(loop_record(plan.configured), std::back_inserter(record));
    record.push_back({"recommendation", loop_record(plan.recommended)});
    if (plan.balance_times) {
        record.push_back({"bal_time_per_mah", balance_times_record(*plan.balance_times)});
    }
    planned_trips(plan.config).add_to(record);
    record.push_back({"advice", advice});
    return record;
}

std::string rough_time(double time_s) {
    constexpr double hour_s = 3600;
    constexpr double day_s = 24 * hour_s;
    if (time_s < hour_s) {
        return fmt::format("{:.1f} min", time_s / 60);
    }
    return time_s < 3 * day_s ? fmt::format("{:.1f} h", time_s / hour_s)
                              : fmt::format("{:.1f} d", time_s / day_s);
}

std::string in_ms(Duration period) {
    return fmt::format("{:.0f} ms", 1000 * to_seconds(period));
}

/// A chain's cells are mostly alike, so there a run of equal rows stands as its first and last.
Lines cell_table(const PackPlan& plan) {
    const auto& cells = plan.cells;
    const auto is_like_next = [&](std::size_t index) {
        return index + 1 < cells.size() &&
               cells[index].mean_current_a == cells[index + 1].mean_current_a;
    };
    Lines lines{{"  cell  input     duty  on-current  mean current  1 % takes"}};
    bool in_run = false;
    for (std::size_t index = 0; index < cells.size(); ++index) {
        const CellPlan& cell = cells[index];
        const bool was_in_run = in_run;
        in_run = cells.size() > inputs_per_chip && index > 0 && is_like_next(index - 1) &&
                 is_like_next(index);
        if (!in_run) {
            lines.push_back(
                {fmt::format("  {:4}  {:5}  {:5.1f} %  {:7.1f} mA  {:9.1f} mA  {:>9}", index + 1,
                             cell.input, 100 * cell.duty, 1000 * cell.on_current_a,
                             1000 * cell.mean_current_a, rough_time(cell.time_per_percent_s))});
        } else if (!was_in_run) {
            lines.push_back({"   ..."});
        }
    }
    return lines;
}

Lines figure_lines(const PackPlan& plan) {
    const Hardware& hardware = plan.config.hardware;
    const LoopTiming& timing = plan.configured.timing;
    Lines lines;
    const auto add = [&](std::string_view label, const std::string& text) {
        lines.push_back({fmt::format("  {:<15}{}", label, text)});
    };
    if (plan.is_guarded()) {
        add("cells at once", fmt::format("{}, with the pack at {:g} °C", plan.safe_cells,
                                         plan.config.policy.max_temperature_c));
        add("die heating", fmt::format("{:.1f} K in all, {:.1f} K for one cell", plan.rise_k,
                                       plan.rise_per_cell_k));
    }
    if (const auto& times = plan.balance_times) {
        add("Bal Time/mAh",
            fmt::format("{} s for cell 1, {} s for the others, at {:.2f} V",
                        times->first_cell_s_per_mah, times->other_cells_s_per_mah, times->cell_v));
    }
    if (const double limit_v = hardware.part->traits().bleed_switch.max_input_v; limit_v > 0) {
        add("idle input",
            fmt::format("up to {:.2f} V of the {:g} V allowed", plan.idle_input_v, limit_v));
    }
    if (plan.drive_v) {
        add(hardware.circuit.kind == CircuitKind::bjt ? "base drive" : "gate drive",
            fmt::format("{:.2f} V", *plan.drive_v));
    }
    add(timing.host_pauses ? "without pauses" : "reading errors",
        fmt::format("{:.1f} mV if leads of {:g} mOhm both sense and bleed",
                    1000 * plan.errors.shared_lead_v, 1000 * quoted_lead_ohm));
    if (plan.errors.top_cell_v > 0) {
        add("", fmt::format("{:.1f} mV low on the top cell", 1000 * plan.errors.top_cell_v));
    }
    if (plan.errors.gate_resistor_v > 0) {
        add("",
            fmt::format("{:.1f} mV from the gate resistor", 1000 * plan.errors.gate_resistor_v));
    }
    const bool has_loop_slow = hardware.part->traits().max_loop_slow > 0;
    add("scan period",
        fmt::format("{} idle, {} bleeding{}", in_ms(timing.idle_scan), in_ms(timing.bleeding_scan),
                    has_loop_slow ? fmt::format(", at loop_slow {}", timing.loop_slow) : ""));
    return lines;
}

std::string recommendation_text(const LoopPlan& now, const LoopPlan& best) {
    std::vector<std::string> changes;
    if (best.inputs != now.inputs) {
        std::vector<std::string> inputs;
        inputs.reserve(best.inputs.size());
        for (const unsigned input : best.inputs) {
            inputs.push_back(std::to_string(input));
        }
        changes.push_back(fmt::format("inputs = [{}]", list_or_none(inputs)));
    }
    if (best.timing.loop_slow != now.timing.loop_slow) {
        changes.push_back(fmt::format("loop_slow = {}", best.timing.loop_slow));
    }
    if (now.timing.host_pauses) {
        return "Each poll pauses the bleeders: a longer poll_interval, up to 4 s, raises the duty.";
    }
    if (changes.empty()) {
        return "No other inputs or loop_slow give the worst cell more duty.";
    }
    const std::string cost =
        best.timing.bleeding_scan == now.timing.bleeding_scan
            ? "The scan period stays the same."
            : fmt::format(
                  "A scan while bleeding then takes {} instead of {}, and temperature readings "
                  "slow down with it.",
                  in_ms(best.timing.bleeding_scan), in_ms(now.timing.bleeding_scan));
    return fmt::format("With {} the worst cell's duty rises from {:.1f} % to {:.1f} %. {}",
                       list_or_none(changes), 100 * now.worst_duty(), 100 * best.worst_duty(),
                       cost);
}

void append_paragraph(Lines& lines, const std::string& text) {
    constexpr std::size_t columns = 80;
    lines.emplace_back();
    append(lines, wrap({text}, columns));
}

}  // namespace

Record plan_record(const std::vector<PackPlan>& plans) {
    Record by_name;
    for (const PackPlan& plan : plans) {
        by_name.push_back({plan.config.name, pack_plan_record(plan)});
    }
    return {{"packs", by_name}};
}

Lines plan_lines(const std::vector<PackPlan>& plans) {
    Lines lines;
    for (const PackPlan& plan : plans) {
        if (!lines.empty()) {
            lines.emplace_back();
        }
        const Hardware& hardware = plan.config.hardware;
        lines.push_back({fmt::format("{}: {}, {} cells of {:g} Ah at {:.2f} V", plan.config.name,
                                     hardware.part->traits().name, plan.cells.size(),
                                     hardware.capacity_ah, plan.cell_v),
                         Tone::heading});
        append(lines, cell_table(plan));
        lines.emplace_back();
        append(lines, figure_lines(plan));
        if (const Lines trips = planned_trips(plan.config).lines("trips, on a new chip");
            !trips.empty()) {
            lines.emplace_back();
            append(lines, trips);
        }
        if (plan.is_guarded()) {
            append_paragraph(lines, recommendation_text(plan.configured, plan.recommended));
        }
        if (plan.balance_times) {
            append_paragraph(lines, "To write them to the gauge, with the service stopped:");
            lines.push_back({"  " + plan.balance_times->command});
        }
        for (const Advice& advice : board_advice(plan)) {
            append_paragraph(lines, advice.text);
        }
    }
    return lines;
}

}  // namespace cellkeeper::cli
