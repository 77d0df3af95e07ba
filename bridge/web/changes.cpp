#include "bridge/web/changes.hpp"

#include <limits>
#include <stdexcept>

#include <microhttpd.h>
#include <nlohmann/json.hpp>

#include "bridge/web/json.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

using nlohmann::json;

/// An object, and a list in it.
constexpr int max_json_depth = 2;

struct BadBody : std::runtime_error {
    using std::runtime_error::runtime_error;
};

json parse_body(const std::string& body) {
    const auto limit_depth = [](int depth, json::parse_event_t /*event*/, json& /*value*/) {
        if (depth > max_json_depth) {
            throw BadBody("the body is nested too deeply");
        }
        return true;
    };
    json object = json::parse(body.empty() ? "{}" : body, limit_depth, false);
    if (!object.is_object() || body.contains('\0')) {
        throw BadBody("the body is not a JSON object");
    }
    return object;
}

std::map<std::string, std::string> settings_in(const json& body) {
    std::map<std::string, std::string> settings;
    for (const auto& [key, value] : body.get_ref<const json::object_t&>()) {
        if (value.is_structured() || value.is_null()) {
            throw BadBody(in_quotes(key) + " must be text, a number, true or false");
        }
        settings[key] = value.is_string() ? value.get<std::string>() : value.dump();
    }
    if (settings.empty()) {
        throw BadBody(R"(the body names no setting, as in {"start_delta": "20 mV"})");
    }
    return settings;
}

std::uint32_t whole_number(const json& value, const std::string& what) {
    const double number = value.is_number() ? value.get<double>() : -1;
    if (number < 0 || number > std::numeric_limits<std::uint32_t>::max() ||
        number != std::floor(number)) {
        throw BadBody(what + " must be a whole number from 0 to 4294967295, not " +
                      in_quotes(value.dump()));
    }
    return static_cast<std::uint32_t>(number);
}

void start_balance(Daemon& daemon, const std::string& pack, const json& body,
                   const Daemon::Done& done) {
    if (body.size() != 2 || !body.contains("seconds") || !body.value("cells", json()).is_array()) {
        throw BadBody(R"(the body must be like {"cells": [2, 5], "seconds": 600})");
    }
    std::vector<std::uint32_t> cells;
    for (const json& cell : body["cells"]) {
        cells.push_back(whole_number(cell, "a cell"));
    }
    daemon.balance(pack, cells, whole_number(body["seconds"], "seconds"), done);
}

void pass_on(Daemon& daemon, const Change& change, const json& body, const Daemon::Done& done) {
    using enum Change::Kind;
    if (change.kind == update_policy) {
        daemon.update_policy(change.pack, settings_in(body), done);
    } else if (change.kind == balance) {
        start_balance(daemon, change.pack, body, done);
    } else if (!body.empty()) {
        throw BadBody("this change takes no arguments");
    } else if (change.kind == reset_policy) {
        daemon.reset_policy(change.pack, done);
    } else {
        daemon.stop(change.pack, done);
    }
}

unsigned status_of(const Refusal& refusal) {
    switch (refusal.kind) {
    case Refusal::Kind::invalid:
        return MHD_HTTP_BAD_REQUEST;
    case Refusal::Kind::denied:
        return MHD_HTTP_FORBIDDEN;
    case Refusal::Kind::rate_limited:
        return MHD_HTTP_TOO_MANY_REQUESTS;
    default:
        return MHD_HTTP_SERVICE_UNAVAILABLE;
    }
}

}  // namespace

std::optional<Change> change_at(std::string_view path) {
    using enum Change::Kind;
    constexpr std::string_view prefix = "/api/packs/";
    const auto slash = path.find('/', prefix.size());
    if (!path.starts_with(prefix) || slash == std::string_view::npos) {
        return std::nullopt;
    }
    for (const auto& [ending, kind] :
         {std::pair{"/policy", update_policy}, std::pair{"/policy/reset", reset_policy},
          std::pair{"/balance", balance}, std::pair{"/stop", stop}}) {
        if (path.substr(slash) == ending) {
            return Change{std::string(path.substr(prefix.size(), slash - prefix.size())), kind};
        }
    }
    return std::nullopt;
}

void make_change(Daemon& daemon, const Change& change, const std::string& body,
                 const Respond& respond) {
    if (daemon.is_answering() && !daemon.packs().contains(change.pack)) {
        respond(error_response(MHD_HTTP_NOT_FOUND, "there is no pack " + in_quotes(change.pack)));
        return;
    }
    try {
        pass_on(daemon, change, parse_body(body), [respond](const auto& outcome) {
            respond(outcome ? json_response("{}")
                            : error_response(status_of(outcome.error()), outcome.error().message));
        });
    } catch (const BadBody& error) {
        respond(error_response(MHD_HTTP_BAD_REQUEST, error.what()));
    }
}

}  // namespace cellkeeper::bridge
