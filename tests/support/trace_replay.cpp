#include "trace_replay.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace cellkeeper {
namespace {

/// Removes the first line from `text`, and returns it without its comment and outer blanks.
std::string_view take_line(std::string_view& text) {
    constexpr std::string_view blanks = " \t\r";
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    line = line.substr(0, line.find('#'));
    line.remove_prefix(std::min(line.find_first_not_of(blanks), line.size()));
    return line.substr(0, line.find_last_not_of(blanks) + 1);
}

}  // namespace

TraceReplay::TraceReplay(std::string_view text, ManualClock& clock)
    : clock_(clock), origin_(clock.now()) {
    std::size_t number = 0;
    const auto next_line = [&] {
        std::string_view line;
        for (; line.empty() && !text.empty(); ++number) {
            line = take_line(text);
        }
        return line;
    };
    const std::string_view header = next_line();
    if (header != trace_header && header != trace_header_1) {
        throw TraceError(fmt::format("line {}: expected \"{}\"; this is no trace, or a later kind",
                                     std::max(number, std::size_t{1}), trace_header));
    }
    for (auto line = next_line(); !line.empty() && line != trace_gap; line = next_line()) {
        auto entry = parse_trace_line(line);
        if (!entry || (entry->is_on_uart() && header == trace_header_1)) {
            throw TraceError(fmt::format("line {}: this is not a whole transfer", number));
        }
        steps_.push_back({number, std::move(*entry)});
    }
}

void TraceReplay::await_next() {
    if (!finished()) {
        advance_to(steps_[next_].entry.began);
    }
}

void TraceReplay::write(std::uint8_t address, std::span<const std::uint8_t> bytes) {
    play({.address = address, .sent = {bytes.begin(), bytes.end()}});
}

void TraceReplay::read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) {
    const TraceEntry& recorded = play(
        {.call = TraceEntry::Call::read, .address = address, .sent = {reg}, .size = reply.size()});
    std::ranges::copy(recorded.reply, reply.begin());
}

std::size_t TraceReplay::max_payload_bytes() {
    if (!limit_ || (!finished() && steps_[next_].entry.call == TraceEntry::Call::limit)) {
        limit_ = play({.call = TraceEntry::Call::limit}).size;
    }
    return *limit_;
}

void TraceReplay::set_baud(unsigned baud) {
    play({.call = TraceEntry::Call::baud, .setting = baud});
}

void TraceReplay::send(std::span<const std::uint8_t> bytes) {
    play({.call = TraceEntry::Call::send, .sent = {bytes.begin(), bytes.end()}});
}

std::size_t TraceReplay::receive(std::span<std::uint8_t> reply, Duration /*time_out*/) {
    const TraceEntry& recorded = play({.call = TraceEntry::Call::receive, .size = reply.size()});
    std::ranges::copy(recorded.reply, reply.begin());
    return recorded.reply.size();
}

void TraceReplay::discard_input() {
    play({.call = TraceEntry::Call::discard});
}

void TraceReplay::set_wake(bool high) {
    play({.call = TraceEntry::Call::wake, .setting = high ? 1U : 0U});
}

const TraceEntry& TraceReplay::play(const TraceEntry& asked) {
    const std::string request = trace_request(asked);
    if (finished()) {
        throw TraceError(fmt::format("line {}: the trace ends here, but the host asks \"{}\"",
                                     steps_.empty() ? 1 : steps_.back().line_number, request));
    }
    const auto& [number, recorded] = steps_[next_];
    if (request != trace_request(recorded)) {
        throw TraceError(fmt::format(R"(line {}: the trace has "{}", but the host asks "{}")",
                                     number, trace_request(recorded), request));
    }
    ++next_;
    advance_to(recorded.began + recorded.took);
    if (recorded.fault) {
        throw DeviceError(*recorded.fault, fmt::format("the failure on line {}", number));
    }
    return recorded;
}

void TraceReplay::advance_to(Duration time) {
    clock_.sleep_for(std::max(origin_ + time - clock_.now(), Duration::zero()));
}

}  // namespace cellkeeper
