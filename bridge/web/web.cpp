#include "bridge/web/web.hpp"

#include <fmt/core.h>
#include <microhttpd.h>

#include "bridge/web/changes.hpp"
#include "bridge/web/json.hpp"
#include "service/journal.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {

Web::Web(Loop& loop, Daemon& daemon, const WebSettings& settings, const CanStatus* can)
    : daemon_(daemon),
      access_(settings),
      streams_(loop, daemon, access_.is_writable()),
      server_(loop, settings.listen, std::bind_front(&Web::handle, this)) {
    get("/api/packs", [this](const Request& /*request*/, const Respond& respond) {
        respond(json_response(packs_document(daemon_, access_.is_writable())));
    });
    get("/api/log", [this](const Request& request, const Respond& respond) {
        respond(log_response(daemon_, request));
    });
    get("/api/can", [can](const Request& /*request*/, const Respond& respond) {
        respond(json_response(can_document(can)));
    });
    readable_["/api/events"] = [this](const Incoming& /*request*/, Connection& connection) {
        streams_.open(connection);
    };
    journal::info(fmt::format("serving http://{}:{}/ ({})", server_.endpoint().address,
                              server_.endpoint().port,
                              access_.is_writable() ? "changes need the token" : "read-only"));
}

void Web::get(std::string path, std::function<void(const Request&, Respond)> handler) {
    readable_[std::move(path)] = [answer = std::move(handler)](const Incoming& request,
                                                               Connection& connection) {
        answer(request, connection.responder());
    };
}

void Web::handle(const Incoming& request, Connection& connection) {
    try {
        route(request, connection);
    } catch (const std::exception& error) {
        connection.responder()(error_response(MHD_HTTP_INTERNAL_SERVER_ERROR, error.what()));
    }
}

void Web::route(const Incoming& request, Connection& connection) {
    const Respond respond = connection.responder();
    const auto readable = readable_.find(request.path);
    const auto change = change_at(request.path);
    if (const auto stranger = access_.check_host(request)) {
        respond(*stranger);
    } else if (readable == readable_.end() && !change) {
        respond(
            error_response(MHD_HTTP_NOT_FOUND, "there is nothing at " + in_quotes(request.path)));
    } else if (!change && (request.method == "GET" || request.method == "HEAD")) {
        readable->second(request, connection);
    } else if (!change || request.method != "POST") {
        connection.refuse_method(change ? "POST" : "GET, HEAD");
    } else if (const auto refusal = access_.check_change(request, steady_now())) {
        respond(*refusal);
    } else {
        make_change(daemon_, *change, request.body, respond);
    }
}

}  // namespace cellkeeper::bridge
