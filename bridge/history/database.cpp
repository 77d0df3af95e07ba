#include "bridge/history/database.hpp"

#include <algorithm>
#include <charconv>
#include <functional>

#include <fmt/core.h>

namespace cellkeeper::bridge {
namespace {

constexpr std::int64_t format_version = 2;
constexpr std::size_t max_stored_cells = 256;

// Time comes before the pack in the key, so that all packs' new rows share a few pages.
constexpr auto schema = R"(CREATE TABLE summary (
  step_s INTEGER NOT NULL, time_s INTEGER NOT NULL, pack TEXT NOT NULL, samples REAL NOT NULL,
  spread_v REAL, lowest_cell_v REAL, highest_cell_v REAL, state_of_charge_pct REAL,
  power_w REAL, temperature_c REAL, bleeding_cells REAL,
  cell_voltages_v TEXT NOT NULL, bled_ah TEXT NOT NULL, current_a REAL, recorded_s REAL,
  PRIMARY KEY (step_s, time_s, pack)
) WITHOUT ROWID)";

// This rewrites no row, so it is quick and needs next to no room. The old rows read as NULL.
constexpr auto upgrade_from_version_1 = R"(
  ALTER TABLE summary ADD COLUMN current_a REAL;
  ALTER TABLE summary ADD COLUMN recorded_s REAL)";

constexpr auto replace_row = R"(
  REPLACE INTO summary (step_s, time_s, pack, samples, recorded_s, spread_v, lowest_cell_v,
    highest_cell_v, state_of_charge_pct, power_w, temperature_c, bleeding_cells, current_a,
    cell_voltages_v, bled_ah)
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?))";

constexpr auto select_rows = R"(
  SELECT time_s, samples, recorded_s, spread_v, lowest_cell_v, highest_cell_v, state_of_charge_pct,
         power_w, temperature_c, bleeding_cells, current_a, cell_voltages_v, bled_ah
  FROM summary WHERE step_s = ? AND time_s >= ? AND time_s < ? AND pack = ?)";

// Steps are counted rather than aged, and on both sides of now, so that a wrong clock removes no
// more than a right one. Any pack's step counts, so the rows of a pack that is gone run out too.
// Not DISTINCT: with it, SQLite 3.40 gives such a subquery a value even if OFFSET skips every row.
constexpr std::array prunings{
    R"(DELETE FROM summary WHERE step_s = ?1 AND time_s <= (
         SELECT time_s FROM summary WHERE step_s = ?1 AND time_s <= ?2
         GROUP BY time_s ORDER BY time_s DESC LIMIT 1 OFFSET ?3))",
    R"(DELETE FROM summary WHERE step_s = ?1 AND time_s >= (
         SELECT time_s FROM summary WHERE step_s = ?1 AND time_s > ?2
         GROUP BY time_s ORDER BY time_s LIMIT 1 OFFSET ?3))"};

template <typename Values, typename Projection = std::identity>
std::string to_words(const Values& values, Projection number_of = {}) {
    std::string words;
    for (const auto& value : values) {
        words += fmt::format("{}{:.7g}", words.empty() ? "" : " ", std::invoke(number_of, value));
    }
    return words;
}

std::vector<double> from_words(std::string_view words) {
    std::vector<double> values;
    while (!words.empty() && values.size() < max_stored_cells) {
        const std::string_view word = words.substr(0, words.find(' '));
        std::from_chars(word.begin(), word.end(), values.emplace_back(unknown));
        words.remove_prefix(std::min(word.size() + 1, words.size()));
    }
    return values;
}

Summary read_row(const sqlite::Statement& row) {
    int column = 1;
    Summary summary{.samples = std::fmax(1, row.number(column++))};
    summary.recorded_s = row.number(column++);
    for (Mean& mean : summary.means) {
        mean.add(row.number(column++), summary.samples);
    }
    for (const double voltage_v : from_words(row.text(column++))) {
        summary.cell_voltages_v.emplace_back().add(voltage_v, summary.samples);
    }
    summary.bled_ah = from_words(row.text(column));
    return summary;
}

}  // namespace

Database::Database(const std::filesystem::path& file) : connection_(file) {
    const std::int64_t version = ask("PRAGMA user_version");
    const bool is_new = version == 0 && ask("SELECT count(*) FROM sqlite_master") == 0;
    if (!is_new && (version < 1 || version > format_version)) {
        throw sqlite::UnusableFile(
            fmt::format("its format is version {}, not 1 to {}", version, format_version),
            fmt::format(".version-{}", version));
    }
    connection_.execute(
        "PRAGMA cache_size = -128; PRAGMA temp_store = MEMORY; PRAGMA journal_mode = TRUNCATE");
    if (version != format_version) {
        // One transaction, so a power cut leaves the file in either version, whole.
        begin();
        connection_.execute(is_new ? schema : upgrade_from_version_1);
        connection_.execute(fmt::format("PRAGMA user_version = {}", format_version).c_str());
        commit();
    }
}

std::int64_t Database::ask(const char* question) const {
    sqlite::Statement answer(connection_, question);
    answer.step();
    return answer.integer(0);
}

void Database::read(const std::string& pack, Timeline& timeline) const {
    sqlite::Statement rows(connection_, select_rows);
    rows.with(timeline.step_s, timeline.start_s, timeline.end_s(), pack);
    while (rows.step()) {
        timeline.add(rows.integer(0), read_row(rows));
    }
}

void Database::add(const Tier& tier, const Batch& batch) const {
    sqlite::Statement stored(connection_, select_rows);
    sqlite::Statement replace(connection_, replace_row);
    for (const auto& [key, addition] : batch) {
        const auto& [time_s, pack] = key;
        Summary summary = addition;
        stored.with(tier.step_s, time_s, time_s + 1, pack);
        while (stored.step()) {
            summary.add(read_row(stored));
        }
        replace.with(tier.step_s, time_s, pack, summary.samples, summary.recorded_s);
        for (const Mean& mean : summary.means) {
            replace.bind(mean.value());
        }
        replace.bind(to_words(summary.cell_voltages_v, &Mean::value));
        replace.bind(to_words(summary.bled_ah));
        replace.step();
    }
}

void Database::prune(const Tier& tier, std::int64_t now_s) const {
    for (const char* pruning : prunings) {
        sqlite::Statement(connection_, pruning).with(tier.step_s, now_s, tier.kept_steps()).step();
    }
}

}  // namespace cellkeeper::bridge
