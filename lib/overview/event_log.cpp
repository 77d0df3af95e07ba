#include "overview/event_log.hpp"

#include <algorithm>
#include <cmath>

namespace cellkeeper {
namespace {

bool is_about(const Event& event, const Notice& notice) {
    return event.name == notice.name && event.cause == notice.cause;
}

}  // namespace

EventLog::News EventLog::follow(Notices& notices, double now_s,
                                const std::function<std::string()>& readings) {
    News news;
    const auto note_change = [&](const Event& event) {
        news.most_severe = std::max(news.most_severe, std::optional(event.severity));
        ++revision_;
    };
    for (Event& event : events_) {
        if (event.lasts() &&
            std::ranges::none_of(notices, std::bind_front(is_about, std::cref(event)))) {
            event.ended_s = now_s;
            event.ended_in_this_run = true;
            note_change(event);
        }
    }
    for (Notice& notice : notices) {
        const auto same = event_for(notice, now_s);
        if (same == events_.end()) {
            note_change(events_.emplace_back(Event{.name = notice.name,
                                                   .cause = notice.cause,
                                                   .severity = notice.severity,
                                                   .text = notice.text,
                                                   .detail = readings(),
                                                   .began_s = now_s,
                                                   .began_in_this_run = true}));
            news.has_new_critical = news.has_new_critical || notice.severity == Severity::critical;
            notice.since_epoch_s = now_s;
            continue;
        }
        if (!same->lasts()) {
            same->ended_s = unknown;
            ++same->count;
            note_change(*same);
        }
        notice.since_epoch_s = same->began_s;
    }
    if (news.most_severe) {
        drop_oldest();
    }
    return news;
}

/// The one that lasts, or else one that has only just ended.
std::vector<Event>::iterator EventLog::event_for(const Notice& notice, double now_s) {
    const auto lasting = std::ranges::find_if(
        events_, [&](const Event& event) { return event.lasts() && is_about(event, notice); });
    return lasting != events_.end()
               ? lasting
               : std::ranges::find_if(events_, [&](const Event& event) {
                     return is_about(event, notice) && event.text == notice.text &&
                            std::abs(now_s - event.ended_s) < recurrence_s;
                 });
}

void EventLog::shift(double by_s) {
    for (Event& event : events_) {
        event.began_s += event.began_in_this_run ? by_s : 0;
        event.ended_s += event.ended_in_this_run ? by_s : 0;
    }
    ++revision_;
}

/// An event that still lasts is never dropped.
void EventLog::drop_oldest() {
    const auto limit = [this](std::size_t most, auto counts) {
        auto excess = std::ranges::count_if(events_, counts) - static_cast<std::ptrdiff_t>(most);
        std::erase_if(events_, [&](const Event& event) {
            return counts(event) && !event.lasts() && excess-- > 0;
        });
    };
    limit(info_capacity, [](const Event& event) { return event.severity == Severity::info; });
    limit(capacity, [](const Event& /*event*/) { return true; });
}

}  // namespace cellkeeper
