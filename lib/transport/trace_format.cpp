#include "transport/trace_format.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <span>
#include <utility>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

using Call = TraceEntry::Call;
using Words = std::span<const std::string_view>;
using FaultName = std::pair<DeviceFault, std::string_view>;

/// Those that an adapter raises. Any other counts as the first.
constexpr std::array<FaultName, 4> fault_names{{
    {DeviceFault::bus_failure, "bus-failure"},
    {DeviceFault::no_answer, "no-answer"},
    {DeviceFault::unavailable, "unavailable"},
    {DeviceFault::in_use, "in-use"},
}};

/// In the order of Call.
constexpr std::string_view call_letters = "WRLBTGDK";

std::string_view name_of(DeviceFault fault) {
    const auto* found = std::ranges::find(fault_names, fault, &FaultName::first);
    return (found == fault_names.end() ? fault_names.front() : *found).second;
}

std::string spaced_hex(std::span<const std::uint8_t> bytes) {
    std::string text;
    for (const std::uint8_t byte : bytes) {
        text += fmt::format(" {:02X}", byte);
    }
    return text;
}

std::vector<std::string_view> words_of(std::string_view line) {
    constexpr std::string_view blanks = " \t";
    std::vector<std::string_view> words;
    for (auto start = line.find_first_not_of(blanks); start != std::string_view::npos;) {
        const auto end = line.find_first_of(blanks, start);
        words.push_back(line.substr(start, end - start));
        start = line.find_first_not_of(blanks, end);
    }
    return words;
}

bool parse_word(std::string_view word, auto& number, auto... base) {
    const auto [end, error] = std::from_chars(word.begin(), word.end(), number, base...);
    return error == std::errc{} && end == word.end();
}

bool parse_time(std::string_view word, Duration& time) {
    constexpr double max_s = 1e9;  // two of them still fit a Duration
    double seconds = 0;
    const bool valid = parse_word(word, seconds) && seconds >= 0 && seconds <= max_s;
    time = from_seconds(valid ? seconds : 0);
    return valid;
}

bool parse_byte(std::string_view word, std::uint8_t& byte) {
    return word.size() == 2 && parse_word(word, byte, 16);
}

bool parse_bytes(Words words, std::vector<std::uint8_t>& bytes) {
    return std::ranges::all_of(
        words, [&](std::string_view word) { return parse_byte(word, bytes.emplace_back()); });
}

bool parse_arguments(Words words, TraceEntry& entry) {
    switch (entry.call) {
    case Call::write:
        return words.size() >= 2 && parse_byte(words[0], entry.address) &&
               parse_bytes(words.subspan(1), entry.sent);
    case Call::read:
        return words.size() == 3 && parse_byte(words[0], entry.address) &&
               parse_bytes(words.subspan(1, 1), entry.sent) && parse_word(words[2], entry.size);
    case Call::baud:
        return words.size() == 1 && parse_word(words[0], entry.setting);
    case Call::wake:
        return words.size() == 1 && parse_word(words[0], entry.setting) && entry.setting <= 1;
    case Call::send:
        return parse_bytes(words, entry.sent);
    case Call::receive:
        return words.size() == 1 && parse_word(words[0], entry.size);
    case Call::limit:
    case Call::discard:
        break;
    }
    return words.empty();
}

bool parse_request(Words words, TraceEntry& entry) {
    if (words.empty() || words[0].size() != 1 || !call_letters.contains(words[0])) {
        return false;
    }
    entry.call = static_cast<Call>(call_letters.find(words[0]));
    return parse_arguments(words.subspan(1), entry);
}

bool has_reply(Call call) {
    return call == Call::read || call == Call::receive;
}

bool parse_outcome(Words words, TraceEntry& entry) {
    if (words.empty()) {
        return !has_reply(entry.call) && entry.call != Call::limit;
    }
    if (words[0] == "!") {
        const auto* found = std::ranges::find(fault_names, words.back(), &FaultName::second);
        if (found != fault_names.end()) {
            entry.fault = found->first;
        }
        return words.size() == 2 && entry.fault.has_value();
    }
    if (entry.call == Call::limit) {
        return words.size() == 2 && parse_word(words[1], entry.size);
    }
    const std::size_t count = words.size() - 1;
    return has_reply(entry.call) &&
           (entry.call == Call::read ? count == entry.size : count <= entry.size) &&
           parse_bytes(words.subspan(1), entry.reply);
}

std::string arguments_of(const TraceEntry& entry) {
    switch (entry.call) {
    case Call::write:
        return fmt::format(" {:02X}{}", entry.address, spaced_hex(entry.sent));
    case Call::read:
        return fmt::format(" {:02X}{} {}", entry.address, spaced_hex(entry.sent), entry.size);
    case Call::baud:
    case Call::wake:
        return fmt::format(" {}", entry.setting);
    case Call::send:
        return spaced_hex(entry.sent);
    case Call::receive:
        return fmt::format(" {}", entry.size);
    case Call::limit:
    case Call::discard:
        break;
    }
    return {};
}

}  // namespace

std::string trace_request(const TraceEntry& entry) {
    return call_letters[static_cast<std::size_t>(entry.call)] + arguments_of(entry);
}

std::string trace_line(const TraceEntry& entry) {
    std::string line = fmt::format("{:.6f} {:.6f} {}", to_seconds(entry.began),
                                   to_seconds(entry.took), trace_request(entry));
    if (entry.fault) {
        line += fmt::format(" ! {}", name_of(*entry.fault));
    } else if (has_reply(entry.call)) {
        line += " =" + spaced_hex(entry.reply);
    } else if (entry.call == Call::limit) {
        line += fmt::format(" = {}", entry.size);
    }
    return line;
}

std::optional<TraceEntry> parse_trace_line(std::string_view line) {
    const std::vector<std::string_view> words = words_of(line);
    TraceEntry entry;
    if (words.size() < 3 || !parse_time(words[0], entry.began) ||
        !parse_time(words[1], entry.took)) {
        return std::nullopt;
    }
    const auto request = words.begin() + 2;
    const auto outcome = std::find_if(
        request, words.end(), [](std::string_view word) { return word == "=" || word == "!"; });
    if (!parse_request({request, outcome}, entry) ||
        !parse_outcome({outcome, words.end()}, entry)) {
        return std::nullopt;
    }
    return entry;
}

}  // namespace cellkeeper
