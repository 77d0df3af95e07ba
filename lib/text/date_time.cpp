#include "text/date_time.hpp"

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "core/units.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t longest_time_bytes = 80;

/// A run of digits or of letters, and the mark just before it.
struct TimeToken {
    std::string_view text;
    char mark = 0;

    [[nodiscard]] bool is_number() const { return text.front() <= '9'; }
    [[nodiscard]] double number() const {
        double value = 0;
        std::from_chars(text.begin(), text.end(), value);
        return value;
    }
    /// Too large for any date or zone if the number is.
    [[nodiscard]] int whole() const { return static_cast<int>(std::min(number(), 99'999.0)); }
    [[nodiscard]] double fraction() const { return number() / std::pow(10, text.size()); }
};

using TimeTokens = std::vector<TimeToken>;

TimeTokens time_tokens(std::string_view text) {
    constexpr std::string_view digits = "0123456789";
    constexpr std::string_view letters = "abcdefghijklmnopqrstuvwxyz";
    TimeTokens tokens;
    char mark = 0;
    while (!text.empty()) {
        const bool is_digit = digits.contains(text.front());
        const auto length =
            std::min(text.find_first_not_of(is_digit ? digits : letters), text.size());
        if (length > 0) {
            tokens.push_back({text.substr(0, length), std::exchange(mark, 0)});
        } else {
            mark = text.front();
        }
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return tokens;
}

/// Cuts "20240131" and "235959" apart, and finds the clock in "2024-01-31_23-59-59".
void spell_out_compact_time(TimeTokens& tokens) {
    std::erase_if(tokens, [](const TimeToken& token) { return token.text == "t"; });
    const auto cut = [&](std::size_t at, std::size_t length, char mark) {
        const TimeToken rest{tokens[at].text.substr(length), mark};
        tokens[at].text.remove_suffix(rest.text.size());
        tokens.insert(tokens.begin() + static_cast<std::ptrdiff_t>(at) + 1, rest);
    };
    const auto has_digits = [&](std::size_t at, std::size_t count) {
        return at < tokens.size() && tokens[at].is_number() && tokens[at].text.size() == count;
    };
    if (has_digits(0, 14)) {
        cut(0, 8, ' ');
    }
    if (has_digits(0, 8)) {
        cut(0, 4, '-');
        cut(1, 2, '-');
    }
    if (has_digits(3, 6) && tokens[2].mark != ':') {
        cut(3, 2, ':');
        cut(4, 2, ':');
    }
    if (std::ranges::count(tokens, ':', &TimeToken::mark) == 0 && has_digits(4, 2)) {
        tokens[4].mark = ':';
        if (has_digits(5, 2)) {
            tokens[5].mark = ':';
        }
    }
}

/// "25d16h59m30s", "1h 5min", "2 days"
std::optional<double> duration_in_words(const TimeTokens& tokens) {
    double total_s = 0;
    for (std::size_t at = 0; at < tokens.size(); at += 2) {
        if (at + 1 == tokens.size() || !tokens[at].is_number()) {
            return std::nullopt;
        }
        const auto unit_s = [&](std::string_view name, double seconds) {
            return name.starts_with(tokens[at + 1].text) ? seconds : 0;
        };
        const double seconds = std::max({unit_s("days", seconds_per_day), unit_s("hours", 3600),
                                         unit_s("minutes", 60), unit_s("seconds", 1)});
        if (seconds == 0) {
            return std::nullopt;
        }
        total_s += tokens[at].number() * seconds;
    }
    return total_s;
}

/// The clock is the tokens that colons join. This and the next two remove what they have read.
bool take_clock(TimeTokens& tokens, std::size_t start, WrittenTime& time) {
    std::vector<double> parts{tokens[start].number()};
    std::size_t end = start + 1;
    const auto follows = [&](std::string_view marks) {
        return end < tokens.size() && tokens[end].is_number() && marks.contains(tokens[end].mark);
    };
    // A last part of three digits is milliseconds.
    while (follows(":") && (parts.size() < 3 || tokens[end].text.size() < 3)) {
        parts.push_back(tokens[end++].number());
    }
    const bool has_fraction = follows(".,:");
    const double fraction = has_fraction ? tokens[end++].fraction() : 0;
    if (!tokens[start].is_number() || parts.size() < 2 || parts.size() > 4 ||
        std::any_of(parts.begin() + 1, parts.end(), [](double part) { return part > 60; })) {
        return false;
    }
    if (parts.size() == 2) {
        time.lacks_hours = has_fraction;
        time.may_be_minutes_and_seconds = !has_fraction && tokens.size() == 2;
        parts.insert(has_fraction ? parts.begin() : parts.end(), 0);
    }
    parts.insert(parts.begin(), 4 - parts.size(), 0);
    time.clock_s =
        parts[0] * seconds_per_day + parts[1] * 3600 + parts[2] * 60 + parts[3] + fraction;
    tokens.erase(tokens.begin() + static_cast<std::ptrdiff_t>(start),
                 tokens.begin() + static_cast<std::ptrdiff_t>(end));
    return true;
}

void take_half_of_day(TimeTokens& tokens, std::size_t at, WrittenTime& time) {
    if (at == tokens.size() || *time.clock_s >= 13 * 3600) {
        return;
    }
    const std::string_view word = tokens[at].text;
    const bool is_dotted =
        (word == "a" || word == "p") && at + 1 < tokens.size() && tokens[at + 1].text == "m";
    if (is_dotted || word == "am" || word == "pm") {
        constexpr double noon_s = seconds_per_day / 2;
        time.clock_s = std::fmod(*time.clock_s, noon_s) + (word.front() == 'p' ? noon_s : 0);
        time.may_be_minutes_and_seconds = false;
        const auto first = tokens.begin() + static_cast<std::ptrdiff_t>(at);
        tokens.erase(first, first + (is_dotted ? 2 : 1));
    }
}

void take_zone(TimeTokens& tokens, std::size_t at, WrittenTime& time) {
    const auto take = [&] {
        const TimeToken token = tokens[at];
        tokens.erase(tokens.begin() + static_cast<std::ptrdiff_t>(at));
        return token;
    };
    if (at < tokens.size() && !tokens[at].is_number()) {
        const std::string_view name = tokens[at].text;
        if (name == "z" || name == "utc" || name == "gmt") {
            time.zone_s = 0;
            take();
        } else if (name.size() >= 3 && name.size() <= 4 && name.ends_with('t') && name != "oct" &&
                   name != "okt" && name != "sept") {
            take();  // CET, PST: the letters do not settle an offset, so it counts as local time
        }
    }
    if (at < tokens.size() && tokens[at].is_number() && tokens[at].text.size() <= 4 &&
        (tokens[at].mark == '+' || tokens[at].mark == '-')) {
        const TimeToken offset = take();
        int minutes = offset.text.size() > 2 ? offset.whole() / 100 * 60 + offset.whole() % 100
                                             : offset.whole() * 60;
        minutes += at < tokens.size() && tokens[at].mark == ':' ? take().whole() : 0;
        time.zone_s = (offset.mark == '-' ? -60 : 60) * minutes;
    }
}

/// 1 to 12, or 0. English, and the German and Dutch short forms that differ.
int month_named(std::string_view word) {
    constexpr std::array<std::string_view, 12> names{
        "january",     "february",        "march mrz mrt", "april",
        "may mai mei", "june juni",       "july juli",     "august",
        "september",   "october oktober", "november",      "december dezember"};
    const auto* found = std::ranges::find_if(names, [&](std::string_view list) {
        return list.starts_with(word) || list.contains(" " + std::string(word));
    });
    return word.size() < 3 || found == names.end() ? 0
                                                   : static_cast<int>(found - names.begin()) + 1;
}

bool is_filler_in_date(const TimeToken& token) {
    constexpr std::array<std::string_view, 7> weekdays{
        "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
    constexpr std::array<std::string_view, 5> words{"st", "nd", "rd", "th", "at"};
    return std::ranges::count(words, token.text) > 0 ||
           std::ranges::any_of(weekdays, [&](std::string_view day) {
               return token.text.size() >= 3 && day.starts_with(token.text);
           });
}

int full_year(int year) {
    return year >= 100 ? year : year + (year < 70 ? 2000 : 1900);
}

bool read_date(TimeTokens tokens, WrittenTime& time) {
    std::erase_if(tokens, is_filler_in_date);
    // "1,030.010" is a number.
    if (tokens.size() != 3 || (tokens[1].is_number() && tokens[1].text.size() > 2)) {
        return false;
    }
    const auto name = std::ranges::find(tokens, false, &TimeToken::is_number);
    if (name == tokens.end()) {
        time.date = {tokens[0].whole(), tokens[1].whole(), tokens[2].whole()};
        time.order_is_open = tokens[0].text.size() <= 2;
        return true;
    }
    const int month = month_named(name->text);
    tokens.erase(name);
    const std::size_t year_at = tokens[0].text.size() == 4 ? 0 : 1;
    time.date = {tokens[year_at].whole(), month, tokens[1 - year_at].whole()};
    return month > 0 && std::ranges::all_of(tokens, &TimeToken::is_number);
}

}  // namespace

double WrittenTime::seconds(DateOrder order) const {
    if (!date) {
        return clock_s.value_or(unknown);
    }
    auto [year, month, day] = *date;
    if (order_is_open && order != DateOrder::year_first) {
        std::swap(year, day);
        if (order == DateOrder::month_first) {
            std::swap(month, day);
        }
    }
    if (year > 9999 || month > 12 || day > 31) {
        return unknown;
    }
    const auto calendar_day = std::chrono::year(full_year(year)) / month / day;
    if (!calendar_day.ok()) {
        return unknown;
    }
    const auto days = std::chrono::sys_days(calendar_day).time_since_epoch().count();
    return static_cast<double>(days) * seconds_per_day + clock_s.value_or(0) - zone_s.value_or(0);
}

std::optional<WrittenTime> parse_time(std::string_view text) {
    if (text.size() > longest_time_bytes) {
        return std::nullopt;
    }
    // JavaScript and Java end a time with the zone's name in brackets.
    const std::string lowered = lower_case(text.substr(0, text.find_first_of("([", 1)));
    TimeTokens tokens = time_tokens(lowered);
    spell_out_compact_time(tokens);
    if (tokens.empty() || tokens.front().mark == '-') {
        return std::nullopt;
    }
    WrittenTime time;
    const auto colon = std::ranges::find(tokens.begin() + 1, tokens.end(), ':', &TimeToken::mark);
    const bool has_decimals =
        colon == tokens.end() && lowered.find_first_of(".,") != std::string::npos;
    if (colon != tokens.end()) {
        const auto start = static_cast<std::size_t>(colon - tokens.begin()) - 1;
        if (!take_clock(tokens, start, time)) {
            return std::nullopt;
        }
        take_half_of_day(tokens, start, time);
        take_zone(tokens, start, time);
        // "1.02:03:04" and "1-02:03:04" start with days.
        if (start == 1 && tokens.size() == 1) {
            tokens.push_back({"d"});
        }
    }
    if (const auto duration_s = duration_in_words(tokens); duration_s && !has_decimals) {
        time.clock_s = time.clock_s.value_or(0) + *duration_s;
        return time;
    }
    return read_date(tokens, time) ? std::optional(time) : std::nullopt;
}

std::string format_date_time(double epoch_s) {
    const std::chrono::sys_seconds time{std::chrono::seconds(std::llround(epoch_s))};
    const auto midnight = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(midnight);
    const std::chrono::hh_mm_ss clock(time - midnight);
    return fmt::format("{}-{:02}-{:02} {:02}:{:02}", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                       clock.hours().count(), clock.minutes().count());
}

}  // namespace cellkeeper
