#pragma once

#include "bridge/core/can_status.hpp"
#include "bridge/web/access.hpp"
#include "bridge/web/event_streams.hpp"
#include "bridge/web/http_server.hpp"

namespace cellkeeper::bridge {

/// The HTTP API, and the routes that other parts add to it. docs/api.md has the contract.
class Web final : public Routes, public Outlet {
public:
    /// Listens, and logs where. `can` is null without a CAN outlet. Throws std::runtime_error.
    Web(Loop& loop, Daemon& daemon, const WebSettings& settings, const CanStatus* can = nullptr);

    void get(std::string path, std::function<void(const Request&, Respond)> handler) override;
    void show(const Pack& pack) override { streams_.send_pack(pack.name); }
    void forget(const std::string& /*name*/) override { streams_.send_all_packs(); }

private:
    void handle(const Incoming& request, Connection& connection);
    void route(const Incoming& request, Connection& connection);

    Daemon& daemon_;
    Access access_;
    EventStreams streams_;
    std::map<std::string, Connection::Handler> readable_;  ///< by path
    HttpServer server_;
};

}  // namespace cellkeeper::bridge
