#include "cli/replay/heading.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "cli/replay/heading_words.hpp"
#include "text/csv_fields.hpp"

namespace cellkeeper::cli {
namespace {

constexpr std::size_t longest_heading_bytes = 160;

std::size_t number_in_word(const HeadingWord& word) {
    std::size_t number = std::string::npos;  // if it is too large
    std::from_chars(word.text.data(), word.text.data() + word.text.size(), number);
    return number;
}

/// A heading's words, and the unit in its brackets.
struct HeadingParts {
    explicit HeadingParts(std::string text) {
        const std::size_t open = text.find_last_of("([");
        const std::size_t close = text.find_first_of(")]", open);
        if (close != std::string::npos) {
            bracketed = parse_log_unit(text.substr(open, close - open));
            // "(h:min:s.ms)" and "(dd/mm/yyyy)" show a spelling, which the values show too.
            if (bracketed || text.find_first_of(":/", open) < close) {
                text.erase(open, close - open);
            }
        }
        words = heading_words(text);
    }

    [[nodiscard]] int count(WordKind kind) const {
        return static_cast<int>(std::ranges::count(words, kind, &HeadingWord::kind));
    }
    [[nodiscard]] bool has(WordKind kind) const { return count(kind) > 0; }
    [[nodiscard]] bool has(std::string_view word) const {
        return std::ranges::count(words, word, &HeadingWord::text) > 0;
    }
    [[nodiscard]] bool is_extreme() const { return has(WordKind::extreme) || has("min"); }

    /// The last one counts: "Volts_mV".
    [[nodiscard]] std::optional<LogUnit> unit(Measure measure) const {
        if (bracketed) {
            return bracketed->measure == measure ? bracketed : std::nullopt;
        }
        std::optional<LogUnit> found;
        for (std::size_t at = 0; at < words.size(); ++at) {
            const auto own = unit_of_word(words[at].text);
            // The V of "V1" or "Volt1" names the quantity, and the values may be millivolts.
            const bool is_name =
                (words[at].text.size() == 1 || words[at].text == "volt") && at + 1 < words.size();
            if (own && own->measure == measure && !is_name) {
                const bool may_be_scaled =
                    at > 0 && words[at - 1].kind == WordKind::number && measure == Measure::current;
                found = may_be_scaled
                            ? parse_log_unit(words[at - 1].text + words[at].text).value_or(*own)
                            : own;
            }
        }
        return found;
    }

    std::vector<HeadingWord> words;
    std::optional<LogUnit> bracketed;
};

bool names_temperature(const HeadingParts& parts) {
    const bool is_t = parts.has("t") && (parts.has(WordKind::number) || parts.has(WordKind::pack) ||
                                         parts.has(WordKind::cell));
    const bool has_unit = parts.unit(Measure::temperature) &&
                          (parts.bracketed || parts.has("t") || parts.has("degc") ||
                           parts.has("degf") || parts.has("celsius"));
    return parts.has(WordKind::temperature) || is_t || has_unit;
}

bool names_time(const HeadingParts& parts) {
    const bool has_unit = parts.unit(Measure::time).has_value();
    if (parts.words.size() == 1 && has_unit && !parts.bracketed) {
        // "Seconds" counts on, and "Second" is a part of a date.
        return parts.words[0].text.ends_with('s') || parts.has("sec");
    }
    const bool is_t = parts.has("t") && parts.words.size() <= (has_unit ? 2U : 1U);
    const bool is_elapsed = parts.has(WordKind::elapsed) && (has_unit || !parts.has("test")) &&
                            !parts.has("run") && !parts.has("program") && !parts.has("cumulative");
    return parts.has(WordKind::time) || is_t || is_elapsed;
}

Role role_of_voltage(const HeadingParts& parts) {
    if (parts.has(WordKind::number) && (parts.has(WordKind::cell) || parts.has("c"))) {
        return Role::cell;
    }
    if (parts.has(WordKind::mean) && parts.has(WordKind::cell)) {
        return Role::none;
    }
    // In "Monitor 512 Voltage" the number is a device's. The values tell such a column apart.
    return parts.has(WordKind::number) ? Role::cell : Role::voltage;
}

Role electrical_role_of(const HeadingParts& parts) {
    using enum WordKind;
    if (parts.is_extreme() || (parts.has(elsewhere) && !parts.has(pack) && !parts.has(cell))) {
        return Role::none;
    }
    const bool is_current = parts.has(current) || parts.unit(Measure::current);
    const bool is_power = parts.has(power) || parts.unit(Measure::power);
    const bool is_bare_cell = (parts.has(cell) || parts.has("c")) && parts.has(number);
    if (parts.has(voltage) || parts.has("v") || parts.unit(Measure::voltage) ||
        (is_bare_cell && !is_current && !is_power)) {
        return role_of_voltage(parts);
    }
    // "mAmp-hr" and "Watt_hour" are amounts.
    if (is_bare_cell || parts.has("h") || parts.has("hr") || parts.has("hour") ||
        parts.has("hours")) {
        return Role::none;
    }
    if (is_current) {
        return Role::current;
    }
    return is_power ? Role::power : Role::none;
}

Role role_of(const HeadingParts& parts) {
    using enum WordKind;
    if (parts.has(unwanted) || parts.unit(Measure::other)) {
        return Role::none;
    }
    if (names_temperature(parts)) {
        return parts.has(state) ? Role::none : Role::temperature;
    }
    if (names_time(parts)) {
        return parts.has(extreme) || parts.has(charge) || parts.has(discharge) ? Role::none
                                                                               : Role::time;
    }
    if (parts.has(state)) {
        return parts.has(cell) || parts.has(elsewhere) ? Role::none : Role::state;
    }
    return electrical_role_of(parts);
}

int rank_of(const HeadingParts& parts, Role role) {
    using enum WordKind;
    const int strangeness = 2 * parts.count(unknown) + 4 * parts.count(elsewhere);
    switch (role) {
    case Role::time:
        return parts.has(step) ? 100 : parts.count(unknown);
    case Role::temperature:
        return (parts.has(ambient) ? 2 : 0) + (parts.is_extreme() ? 1 : 0);
    case Role::cell:
        return strangeness + (parts.has(cell) ? 0 : 20) +
               (parts.has(voltage) || parts.unit(Measure::voltage) ? 0 : 1);
    default:
        return strangeness + parts.count(number) + 2 * parts.count(mean) +
               (parts.has(pack) ? 0 : 1) + parts.count(charge) + parts.count(discharge) +
               (parts.has("shunt") ? 2 : 0);
    }
}

/// A cell's number follows the word for a cell, or else comes last.
void number_the_cell(const HeadingParts& parts, Heading& heading) {
    const auto& words = parts.words;
    auto number = std::ranges::find(std::ranges::find(words, WordKind::cell, &HeadingWord::kind),
                                    words.end(), WordKind::number, &HeadingWord::kind);
    if (number == words.end()) {
        number =
            std::ranges::find(words.rbegin(), words.rend(), WordKind::number, &HeadingWord::kind)
                .base() -
            1;
    }
    heading.cell_number = number_in_word(*number);
    heading.names_a_cell = parts.has(WordKind::cell);
    for (auto word = words.begin(); word != words.end(); ++word) {
        heading.family += word == number || word->kind == WordKind::unit ? "" : word->text + ' ';
    }
}

/// Only letters and digits count in these, as in every table that cellkeeper reads.
std::optional<Heading> own_heading(std::string_view text) {
    const std::string key = column_key(text);
    const auto own = [](Role role, std::string_view unit) {
        return Heading{.role = role, .unit = unit_of_word(unit), .rank = Heading::own_rank};
    };
    if (key == "times") {
        return own(Role::time, "s");
    }
    if (key == "currenta" && !text.contains("\u00B5") && !text.contains("\u03BC")) {
        return own(Role::current, "a");
    }
    if (key == "voltagev") {
        return own(Role::voltage, "v");
    }
    if (key == "tempc") {
        return own(Role::temperature, "c");
    }
    const std::size_t end = key.find_first_not_of("0123456789", 4);
    if (!key.starts_with("cell") || end == 4 || end == std::string::npos ||
        (key.substr(end) != "v" && key.substr(end) != "mv")) {
        return std::nullopt;
    }
    Heading cell = own(Role::cell, key.substr(end));
    cell.cell_number = number_in_word({key.substr(4)});
    cell.numbers = {cell.cell_number};
    cell.names_a_cell = true;
    return cell;
}

}  // namespace

Measure measure_of(Role role) {
    switch (role) {
    case Role::time:
        return Measure::time;
    case Role::current:
        return Measure::current;
    case Role::power:
        return Measure::power;
    case Role::cell:
    case Role::voltage:
        return Measure::voltage;
    case Role::temperature:
        return Measure::temperature;
    default:
        return Measure::other;
    }
}

Heading read_heading(std::string_view text) {
    if (auto own = own_heading(text)) {
        return std::move(*own);
    }
    // With one of these inside, the line was split at the wrong separator.
    if (text.size() > longest_heading_bytes || text.find_first_of(";\t") != std::string::npos) {
        return {};
    }
    const HeadingParts parts{std::string(text)};
    const Role role = role_of(parts);
    Heading heading{
        .role = role, .unit = parts.unit(measure_of(role)), .rank = rank_of(parts, role)};
    for (const HeadingWord& word : parts.words) {
        if (word.kind == WordKind::number) {
            heading.numbers.push_back(number_in_word(word));
        }
    }
    const bool is_off_the_cells = role == Role::temperature && parts.has(WordKind::elsewhere) &&
                                  !parts.has(WordKind::cell) && !parts.has(WordKind::pack);
    if (role == Role::none || is_off_the_cells || (parts.bracketed && !heading.unit)) {
        // The user may still choose it.
        heading.role = Role::none;
        heading.unit = parts.bracketed || parts.words.empty()
                           ? parts.bracketed
                           : unit_of_word(parts.words.back().text);
        return heading;
    }
    heading.direction =
        std::min(parts.count(WordKind::charge), 1) - std::min(parts.count(WordKind::discharge), 1);
    heading.is_elapsed_time =
        parts.has(WordKind::elapsed) || parts.has(WordKind::step) || parts.has("total");
    heading.is_test_time = parts.has("test") || parts.has("prog") || parts.has("cumulative") ||
                           (parts.has("total") && parts.has("time"));
    if (role == Role::cell) {
        number_the_cell(parts, heading);
    }
    return heading;
}

}  // namespace cellkeeper::cli
