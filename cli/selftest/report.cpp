#include "cli/selftest/report.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include <fmt/core.h>

#include "cli/common/json.hpp"

namespace cellkeeper::cli::selftest {
namespace {

constexpr std::size_t detail_columns = 53;

std::string word_for(Result result) {
    switch (result) {
    case Result::passed:
        return "passed";
    case Result::failed:
        return "failed";
    case Result::inconclusive:
        break;
    }
    return "inconclusive";
}

std::ptrdiff_t count_of(const Checks& checks, Result result) {
    return std::ranges::count_if(check_names, [&](const CheckName& check) {
        return (checks.*check.verdict).result == result;
    });
}

List bleeder_records(const std::vector<BleederVerdict>& cells) {
    List records;
    for (const BleederVerdict& cell : cells) {
        records.emplace_back(Record{{"cell", std::uint64_t{records.size() + 1}},
                                    {"result", word_for(cell.verdict.result)},
                                    {"detail", cell.verdict.detail},
                                    {"voltage_dip", cell.dip_v},
                                    {"die_rise", cell.heat_k}});
    }
    return records;
}

Record pack_record(const Checks& checks) {
    List records;
    for (const auto& [name, verdict] : check_names) {
        Record record{{"name", std::string(name)},
                      {"result", word_for((checks.*verdict).result)},
                      {"detail", (checks.*verdict).detail}};
        if (verdict == &Checks::bleeders) {
            record.push_back({"cells", bleeder_records(checks.each_bleeder)});
        }
        records.emplace_back(std::move(record));
    }
    return {{"checks", records}};
}

}  // namespace

bool Report::has_failure() const {
    return std::ranges::any_of(
        packs, [](const PackReport& pack) { return count_of(pack.checks, Result::failed) > 0; });
}

Lines report_lines(const Report& report) {
    Lines lines;
    for (const PackReport& pack : report.packs) {
        lines.push_back({fmt::format("{}: {} passed, {} failed, {} inconclusive", pack.name,
                                     count_of(pack.checks, Result::passed),
                                     count_of(pack.checks, Result::failed),
                                     count_of(pack.checks, Result::inconclusive)),
                         Tone::heading});
        for (const auto& [name, member] : check_names) {
            const Verdict& verdict = pack.checks.*member;
            std::string label = fmt::format("  {:<13}{:<12}", name, word_for(verdict.result));
            const Tone tone = verdict.result == Result::failed ? Tone::trouble : Tone::plain;
            for (const Line& part : wrap({verdict.detail}, detail_columns)) {
                lines.push_back({label + part.text, tone});
                label.assign(label.size(), ' ');
            }
        }
    }
    return lines;
}

Record to_record(const Report& report) {
    Record packs;
    for (const PackReport& pack : report.packs) {
        packs.push_back({pack.name, pack_record(pack.checks)});
    }
    return {{"packs", packs}, {"interrupted", report.interrupted}};
}

std::string file_text(const Report& report) {
    Record file{{"format", std::string("cellkeeper-selftest")},
                {"version", report_version},
                {"cellctl", std::string(CELLKEEPER_VERSION)},
                {"configuration", report.configuration}};
    std::ranges::move(to_record(report), std::back_inserter(file));
    Record traces;
    for (const PackReport& pack : report.packs) {
        traces.push_back({pack.name, pack.trace});
    }
    file.push_back({"traces", std::move(traces)});
    return json_line(file);
}

}  // namespace cellkeeper::cli::selftest
