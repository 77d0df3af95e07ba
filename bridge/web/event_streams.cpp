#include "bridge/web/event_streams.hpp"

#include <fmt/core.h>
#include <microhttpd.h>

#include "bridge/web/json.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr std::size_t max_streams = 64;
constexpr std::size_t max_streams_per_address = 48;
constexpr Duration stream_tick = 1s;
constexpr unsigned ticks_per_ping = 5;

std::string event(std::string_view name, std::string_view document) {
    return fmt::format("event: {}\ndata: {}\n\n", name, document);
}

}  // namespace

EventStreams::EventStreams(Loop& loop, const Daemon& daemon, bool writable)
    : daemon_(daemon), writable_(writable), tick_(loop, [this] { tick(); }) {}

void EventStreams::open(Connection& connection) {
    follow_daemon();
    std::size_t from_peer = 0;
    update_each([&](const Stream& stream) {
        from_peer += stream.connection.peer() == connection.peer() ? 1U : 0U;
    });
    if (streams_.size() >= max_streams || from_peer >= max_streams_per_address) {
        connection.responder()(
            error_response(MHD_HTTP_SERVICE_UNAVAILABLE, "too many event streams are open"));
        return;
    }
    const auto stream = std::make_shared<Stream>(connection);
    streams_.push_back(stream);
    connection.stream([this, stream] { return catch_up(*stream); });
    if (!tick_.is_running()) {
        tick_.start(stream_tick);
    }
}

void EventStreams::send_pack(const std::string& name) {
    pack_events_.erase(name);
    follow_daemon();
    update_each([&](Stream& stream) { stream.lacks.insert(name); });
}

void EventStreams::send_all_packs() {
    pack_events_.clear();
    update_each([](Stream& stream) { stream.lacks_all = true; });
}

void EventStreams::update_each(const std::function<void(Stream&)>& update) {
    std::erase_if(streams_, [](const auto& stream) { return stream.expired(); });
    for (const auto& weak : streams_) {
        const auto stream = weak.lock();
        update(*stream);
        if (stream->lacks_all || stream->lacks_ping || !stream->lacks.empty()) {
            stream->connection.wake();
        }
    }
}

void EventStreams::follow_daemon() {
    if (std::exchange(daemon_answered_, daemon_.is_answering()) != daemon_.is_answering()) {
        send_all_packs();
    }
}

void EventStreams::tick() {
    follow_daemon();  // one without packs comes and goes unannounced
    if (++ticks_ % ticks_per_ping == 0) {
        update_each([](Stream& stream) { stream.lacks_ping = true; });
    }
    if (!streams_.empty()) {
        tick_.start(stream_tick);
    }
}

std::string EventStreams::catch_up(Stream& stream) {
    const std::set<std::string> lacks = std::exchange(stream.lacks, {});
    if (std::exchange(stream.lacks_all, false)) {
        return event("packs", packs_document(daemon_, writable_));
    }
    std::string events = std::exchange(stream.lacks_ping, false) ? event("ping", "{}") : "";
    for (const Packs* packs : {&daemon_.packs(), &daemon_.banks()}) {
        for (const auto& [name, pack] : *packs) {
            if (lacks.contains(name)) {
                std::string& written = pack_events_[name];
                if (written.empty()) {
                    written = event(pack.bank ? "bank" : "pack", pack_document(pack));
                }
                events += written;
            }
        }
    }
    return events;
}

}  // namespace cellkeeper::bridge
