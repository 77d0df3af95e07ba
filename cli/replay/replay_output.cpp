#include "cli/replay/replay_output.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "cli/common/json.hpp"
#include "cli/common/terminal.hpp"
#include "cli/common/wording.hpp"
#include "cli/replay/verdicts.hpp"
#include "core/alarm.hpp"

namespace cellkeeper::cli {
namespace {

constexpr std::size_t replay_block_bytes = std::size_t{64} * 1024;

double rounded_percent(double share) {
    return std::round(share * 1e5) / 1e3;
}

double as_it_is(double value) {
    return value;
}

std::string csv_field(double value) {
    return is_known(value) ? fmt::format("{},", value) : ",";
}

std::string replay_csv_header(std::size_t cell_count) {
    std::string header = "time_s,soc,soc_uncertainty,";
    for (std::size_t number = 1; number <= cell_count; ++number) {
        header += fmt::format("cell{}_soc,", number);
    }
    return header + "alarms\n";
}

std::string replay_csv_row(double time_s, const Estimate& estimate) {
    std::string row = csv_field(time_s) + csv_field(rounded_percent(estimate.state_of_charge)) +
                      csv_field(rounded_percent(estimate.uncertainty));
    for (const CellEstimate& cell : estimate.cells) {
        row += csv_field(rounded_percent(cell.state_of_charge));
    }
    for (const auto& [alarm, cells] : cell_alarms) {
        for (const std::uint32_t number : (estimate.*cells).numbers()) {
            row += fmt::format("{}{}:{}", row.ends_with(',') ? "" : " ", name_of(alarm), number);
        }
    }
    return row + '\n';
}

List cell_number_list(const CellSet& cells) {
    List list;
    for (const std::uint32_t number : cells.numbers()) {
        list.emplace_back(std::uint64_t{number});
    }
    return list;
}

List cell_value_list(const Estimate& estimate, double CellEstimate::* value,
                     double (*convert)(double) = rounded_percent) {
    List list;
    for (const CellEstimate& cell : estimate.cells) {
        list.emplace_back(convert(cell.*value));
    }
    return list;
}

std::string json_fragment(const Record& record) {
    std::string text = json_line(record);
    text.pop_back();
    return text;
}

Record with_named_cells(Record record, const Estimate& estimate) {
    record.insert(
        record.end(),
        {{"low_cells", cell_number_list(estimate.low_cells)},
         {"leaking_cells", cell_number_list(estimate.leaking_cells)},
         {"high_resistance_cells", cell_number_list(estimate.high_resistance_cells)},
         {"rising_resistance_cells", cell_number_list(estimate.rising_resistance_cells)}});
    return record;
}

Record replay_row_record(double time_s, const Estimate& estimate) {
    return with_named_cells(
        {{"time_s", time_s},
         {"soc", rounded_percent(estimate.state_of_charge)},
         {"soc_uncertainty", rounded_percent(estimate.uncertainty)},
         {"cell_soc", cell_value_list(estimate, &CellEstimate::state_of_charge)}},
        estimate);
}

Record columns_record(const LogLayout& layout) {
    Record record;
    for (const ColumnUse& use : layout.uses) {
        record.push_back({use.purpose, List(use.names.begin(), use.names.end())});
    }
    return record;
}

Record verdicts_record(const Verdicts& verdicts) {
    List judgements;
    for (const CellVerdict& cell : verdicts.cells) {
        judgements.emplace_back(std::string(name_of(cell.judgement)));
    }
    Record unchecked;
    for (const CellCheck& check : verdicts.checks) {
        if (!check.lack.empty()) {
            unchecked.push_back({std::string(check.subject), check.lack});
        }
    }
    return {{"verdict", verdicts.headline}, {"cell_verdict", judgements}, {"unchecked", unchecked}};
}

Record replay_summary_record(const ReplaySummary& summary) {
    const Estimate& last = summary.last;
    Record record = with_named_cells(
        {{"rows", std::uint64_t{summary.rows}},
         {"cells", std::uint64_t{last.cells.size()}},
         {"gaps", std::uint64_t{summary.gaps}},
         {"glitches", std::uint64_t{summary.glitches}},
         {"first_glitch", summary.glitches > 0 ? Value(summary.first_glitch) : Value()},
         {"soc", rounded_percent(last.state_of_charge)},
         {"soc_uncertainty", rounded_percent(last.uncertainty)},
         {"cell_capacity", cell_value_list(last, &CellEstimate::capacity_ah, as_it_is)},
         {"cell_resistance", cell_value_list(last, &CellEstimate::resistance_ohm, as_it_is)},
         {"cell_self_discharge", cell_value_list(last, &CellEstimate::self_discharge_per_month)},
         {"current_offset", last.current_offset_a},
         {"energy_in", last.energy_in_wh},
         {"energy_out", last.energy_out_wh},
         {"state_of_health", rounded_percent(last.state_of_health)},
         {"equivalent_cycles", last.equivalent_cycles}},
        summary.ever_named);
    const auto& notes = summary.layout.notes;
    record.push_back({"columns", columns_record(summary.layout)});
    record.push_back({"notes", List(notes.begin(), notes.end())});
    const Record verdicts = verdicts_record(judge_cells(summary));
    record.insert(record.end(), verdicts.begin(), verdicts.end());
    return record;
}

}  // namespace

void ReplayOutput::add_row(double time_s, const Estimate& estimate) {
    const bool is_first = !std::exchange(has_rows_, true);
    if (json_) {
        // A pack's name needs no escaping.
        pending_ += is_first ? R"({"packs":{")" + pack_name_ + R"(":{"rows":[)" : ",";
        pending_ += json_fragment(replay_row_record(time_s, estimate));
    } else {
        pending_ += is_first ? replay_csv_header(estimate.cells.size()) : "";
        pending_ += replay_csv_row(time_s, estimate);
    }
    if (pending_.size() >= replay_block_bytes) {
        print(std::exchange(pending_, {}));
        has_printed_ = true;
    }
}

void ReplayOutput::finish(const ReplaySummary& summary) {
    if (json_) {
        pending_ += R"(],"summary":)" + json_fragment(replay_summary_record(summary)) + "}}}\n";
    }
    print(pending_);
}

void ReplayOutput::abandon() const {
    if (json_ && has_printed_) {
        print("]}}}\n");
    }
}

Lines replay_summary_lines(const ReplaySummary& summary) {
    const Estimate& last = summary.last;
    const auto named = [](const CellSet& cells) {
        return cells.empty() ? "none" : name_cells(cells.numbers());
    };
    Lines lines{
        {fmt::format("rows: {}  cells: {}  gaps: {}", summary.rows, last.cells.size(),
                     summary.gaps)},
        {fmt::format("glitches: {}{}", summary.glitches,
                     summary.glitches > 0 ? ", the first on " + summary.first_glitch : "")},
        {"charge at the end: " + charge_text(100 * last.state_of_charge, 100 * last.uncertainty)},
        {fmt::format("energy: {:.1f} Wh in, {:.1f} Wh out", last.energy_in_wh, last.energy_out_wh)},
        {fmt::format("health: {}  cycles: {:.1f}", or_dash("{:.0f} %", 100 * last.state_of_health),
                     last.equivalent_cycles)},
        {"low: " + named(summary.ever_named.low_cells)},
        {"leaking: " + named(summary.ever_named.leaking_cells)},
        {"high resistance: " + named(summary.ever_named.high_resistance_cells)},
        {"rising resistance: " + named(summary.ever_named.rising_resistance_cells)}};
    for (ColumnUse use : summary.layout.uses) {
        std::ranges::replace(use.purpose, '_', ' ');
        lines.push_back({fmt::format("{} from: {}", use.purpose, use.shown)});
    }
    for (const std::string& note : summary.layout.notes) {
        lines.push_back({"note: " + note});
    }
    const Verdicts verdicts = judge_cells(summary);
    lines.push_back({"verdict: " + verdicts.headline});
    for (const CellCheck& check : verdicts.checks) {
        if (!check.lack.empty() && summary.layout.cell_names.size() > 1) {
            lines.push_back({fmt::format("{} not fully checked: {}", check.subject, check.lack)});
        }
    }
    return lines;
}

}  // namespace cellkeeper::cli
