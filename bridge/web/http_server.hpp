#pragma once

#include <list>

#include "bridge/web/connection.hpp"
#include "bridge/web/endpoint.hpp"

struct MHD_Daemon;

namespace cellkeeper::bridge {

/// libmicrohttpd on the bridge's loop. It bounds the time and the memory that clients can take.
class HttpServer {
public:
    /// Throws std::runtime_error.
    HttpServer(Loop& loop, const Endpoint& endpoint, Connection::Handler handler);
    HttpServer(const HttpServer&) = delete;
    ~HttpServer();

    /// With the port that was picked, if 0 was asked for.
    [[nodiscard]] const Endpoint& endpoint() const { return endpoint_; }

private:
    struct Callbacks;

    void run();
    void run_soon();
    Connection& admit(MHD_Connection* raw);
    void make_room();
    void shed_slow_readers();
    void drop_overdue();

    Loop& loop_;
    Connection::Handler handler_;
    Endpoint endpoint_;
    std::list<Connection> connections_;
    MHD_Daemon* daemon_ = nullptr;
    std::optional<Watch> ready_;
    Timer due_{loop_, [this] { run(); }};
    Timer sweep_{loop_, [this] { drop_overdue(); }};
};

}  // namespace cellkeeper::bridge
