#include "bridge/history/history.hpp"

#include <algorithm>
#include <expected>

#include <fmt/core.h>

#include "bridge/history/formats.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr auto json_path = "/api/history";
constexpr auto csv_path = "/api/history.csv";

struct Query {
    std::string pack;
    Tier tier;
    bool as_csv;
    bool pack_is_live = false;
};

std::int64_t epoch_now_s() {
    return std::chrono::system_clock::now().time_since_epoch() / 1s;
}

/// The message is one of ours, and needs no escaping.
Response failure(unsigned status, const char* message) {
    return {status, "application/json", fmt::format("{{\"error\":\"{}\"}}\n", message)};
}

bool is_pack_name(std::string_view name) {
    return !name.empty() && std::ranges::all_of(name, [](unsigned char letter) {
        return std::isalnum(letter) != 0 || letter == '_';
    });
}

std::expected<Query, const char*> parse_query(const Request& request) {
    const auto pack = request.query.find("pack");
    if (pack == request.query.end() || !is_pack_name(pack->second)) {
        return std::unexpected("pack must be a pack's name: letters, digits and underscores");
    }
    const auto span = request.query.find("span");
    for (const Tier& tier : tiers) {
        if (span != request.query.end() && span->second == tier.span) {
            return Query{pack->second, tier, request.path == csv_path};
        }
    }
    return std::unexpected("span must be day, month or year");
}

Response look_up(Archive& archive, const Query& query) {
    const Timeline timeline = archive.read(query.pack, query.tier, epoch_now_s());
    if (!query.pack_is_live && std::ranges::none_of(timeline.points, &Summary::samples)) {
        return failure(404, "there is no history of that pack");
    }
    if (query.as_csv) {
        return {.content_type = "text/csv; charset=utf-8",
                .body = history_csv(timeline),
                .download_name = fmt::format("{}-{}.csv", query.pack, query.tier.span)};
    }
    return {.content_type = "application/json", .body = history_json(timeline)};
}

}  // namespace

History::History(Loop& loop, Routes& routes, const std::filesystem::path& directory)
    : loop_(loop), archive_(directory) {
    for (const char* path : {json_path, csv_path}) {
        routes.get(path, std::bind_front(&History::answer, this));
    }
    write();
}

History::~History() {
    write();
}

/// The next write is timed from the end of this one, so a hung disk gathers no queue of them.
void History::write() {
    worker_.add([this, minutes = recorder_.take()] {
        archive_.add(minutes);
        archive_.write(epoch_now_s());
        loop_.post([this] { write_timer_.start(write_interval); });
    });
}

void History::answer(const Request& request, Respond respond) {
    auto query = parse_query(request);
    if (!query) {
        respond(failure(400, query.error()));
        return;
    }
    if (waiting_.size() >= max_waiting_queries) {
        respond(failure(503, "too many requests are waiting for the history"));
        return;
    }
    query->pack_is_live = recorder_.follows(query->pack);
    waiting_.push_back(std::move(respond));
    worker_.add([this, asked = *query, minutes = recorder_.take()] {
        archive_.add(minutes);
        loop_.post([this, response = look_up(archive_, asked)]() mutable {
            const Respond first = std::move(waiting_.front());
            waiting_.pop_front();
            first(std::move(response));
        });
    });
}

void refuse_history(Routes& routes) {
    for (const char* path : {json_path, csv_path}) {
        routes.get(path, [](const Request&, const Respond& respond) {
            respond(failure(404, "the history is switched off"));
        });
    }
}

}  // namespace cellkeeper::bridge
