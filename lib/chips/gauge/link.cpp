#include "chips/gauge/link.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include <fmt/core.h>

#include "chips/common/reports.hpp"

namespace cellkeeper::gauge {
namespace {

// TI does not say how long a reply takes. These are the extremes of what other drivers wait.
constexpr Duration shortest_wait = 10ms;
constexpr Duration longest_wait = 100ms;

/// Keeps attempts that each end in a time-out from adding up.
constexpr Duration attempts_budget = 700ms;

constexpr unsigned max_votes = 6;

bool may_pass(DeviceFault fault) {
    return fault == DeviceFault::corrupt || fault == DeviceFault::no_answer ||
           fault == DeviceFault::bus_failure;
}

}  // namespace

void Link::require_ready() {
    require_not_blank(static_cast<std::uint16_t>(read_signed(word::voltage)));
}

std::int16_t Link::read_signed(Word word) {
    std::uint16_t value = 0;
    retry([&](Duration) { value = fetch_believable_word(code_of(word)); });
    return static_cast<std::int16_t>(value);
}

Block Link::read(const Query& query) {
    Block block;
    retry([&](Duration wait) { block = ask(query, wait); });
    return block;
}

Block Link::read_constant(const Query& query) {
    Block block = read(query);
    for (unsigned vote = 1; vote < max_votes; ++vote) {
        if (has_pec()) {
            return block;
        }
        if (const Block previous = std::exchange(block, read(query)); previous == block) {
            return block;
        }
    }
    throw corrupt("no two replies agree");
}

Block Link::try_read(const Query& query) {
    for (const Duration wait : {shortest_wait, longest_wait}) {
        try {
            return ask(query, wait);
        } catch (const DeviceError& error) {
            if (!may_pass(error.fault())) {
                break;
            }
        }
    }
    return {};
}

std::uint16_t Link::read_word(std::uint8_t code) {
    std::uint16_t value = 0;
    retry([&](Duration) {
        value = fetch_believable_word(code);
        if (value == 0xFFFF) {
            throw corrupt("a reply of nothing but ones");
        }
    });
    return value;
}

DeviceError Link::corrupt(std::string_view what) const {
    return {
        DeviceFault::corrupt,
        fmt::format("{} from address {:#04x}: check the wiring and the pull-ups, use an adapter "
                    "that handles clock stretching, and remove any second bus master",
                    what, address_)};
}

/// Without a PEC, it is two equal reads, or else the median of three.
std::uint16_t Link::fetch_believable_word(std::uint8_t code) {
    const auto fetch = [&] { return static_cast<std::int16_t>(fetch_word(code)); };
    const std::int16_t first = fetch();
    const std::int16_t second = has_pec() ? first : fetch();
    return static_cast<std::uint16_t>(
        first == second ? first
                        : std::clamp(fetch(), std::min(first, second), std::max(first, second)));
}

/// The gauge offers its last reply until it has taken a new selection. So the echo proves a reply
/// new only if another query was answered before it.
Block Link::ask(const Query& query, Duration first_wait) {
    if (query.code == last_answered_ && query.code != query::device_type.code) {
        std::ignore = select_and_fetch(query::device_type, first_wait);
    }
    return select_and_fetch(query, first_wait);
}

Block Link::select_and_fetch(const Query& query, Duration first_wait) {
    send(query.code);
    const Instant deadline = clock_.now() + longest_wait;
    clock_.sleep_for(first_wait);
    auto reply = fetch_reply(query);
    for (bool late = false; !reply && !late; reply = fetch_reply(query)) {
        late = clock_.now() >= deadline;
        clock_.sleep_for(shortest_wait);
    }
    if (!reply || reply->size() < query.least_bytes) {
        throw corrupt(fmt::format("{} reply to {:#06x}", reply ? "too short a" : "no", query.code));
    }
    last_answered_ = query.code;
    return *reply;
}

void Link::retry(const std::function<void(Duration)>& exchange) {
    const Instant began = clock_.now();
    Duration wait = shortest_wait;
    for (unsigned attempt = 1;; ++attempt) {
        try {
            exchange(wait);
            return;
        } catch (const DeviceError& error) {
            if (!may_pass(error.fault())) {
                throw;
            }
            ++(error.fault() == DeviceFault::corrupt ? errors_.crc : errors_.bus);
            if (attempt == max_attempts_ || clock_.now() - began >= attempts_budget) {
                throw;
            }
        }
        clock_.sleep_for(wait);
        wait = std::min(2 * wait, longest_wait);
    }
}

}  // namespace cellkeeper::gauge
