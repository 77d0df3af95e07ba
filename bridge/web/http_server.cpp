#include "bridge/web/http_server.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>

#include <fcntl.h>
#include <microhttpd.h>
#include <sys/epoll.h>

namespace cellkeeper::bridge {
namespace {

using Phase = Connection::Phase;

constexpr unsigned max_connections = 128;
/// For newcomers, while those that were dropped for them are being closed.
constexpr unsigned spare_connections = 16;
constexpr std::size_t connection_buffer_bytes = 24 * 1024UL;
constexpr std::size_t small_answer_bytes = 16 * 1024UL;
constexpr std::size_t max_held_bytes = 2 * 1024UL * 1024;
constexpr unsigned idle_time_s = 10;
constexpr Duration sweep_interval = 1s;

Duration time_limit(Phase phase) {
    switch (phase) {
    case Phase::receiving:
        return 15s;
    case Phase::waiting:
    case Phase::sending:
        return 2min;
    default:
        return Duration::max();
    }
}

}  // namespace

struct HttpServer::Callbacks {
    static void on_connection(void* self, MHD_Connection* raw, void** context,
                              MHD_ConnectionNotificationCode code) {
        auto& server = *static_cast<HttpServer*>(self);
        server.loop_.guard([&] {
            if (code == MHD_CONNECTION_NOTIFY_STARTED) {
                *context = &server.admit(raw);
            } else {
                server.connections_.remove_if([&](auto& each) { return &each == *context; });
                server.run_soon();  // at its limit, libmicrohttpd had stopped listening
            }
        });
    }

    static MHD_Result on_request(void* self, MHD_Connection* raw, const char* path,
                                 const char* method, const char* /*version*/, const char* upload,
                                 std::size_t* upload_size, void** context) {
        auto& server = *static_cast<HttpServer*>(self);
        *context =
            ::MHD_get_connection_info(raw, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
        bool keep = false;
        if (auto* connection = static_cast<Connection*>(*context)) {
            server.loop_.guard([&] {
                keep = connection->proceed(method, path, {upload, std::exchange(*upload_size, 0)},
                                           server.handler_);
                if (connection->held_bytes() > small_answer_bytes) {
                    server.shed_slow_readers();
                }
            });
        }
        return keep ? MHD_YES : MHD_NO;
    }

    static void on_finished(void* /*self*/, MHD_Connection* /*raw*/, void** context,
                            MHD_RequestTerminationCode /*code*/) {
        if (auto* connection = static_cast<Connection*>(*context)) {
            connection->finish();
        }
    }
};

HttpServer::HttpServer(Loop& loop, const Endpoint& endpoint, Connection::Handler handler)
    : loop_(loop), handler_(std::move(handler)) {
    const FileDescriptor socket = listen_at(endpoint);
    endpoint_ = local_endpoint(socket);
    // clang-format off
    daemon_ = ::MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, nullptr, nullptr, Callbacks::on_request, this,
        MHD_OPTION_LISTEN_SOCKET, ::fcntl(socket.get(), F_DUPFD_CLOEXEC, 0),
        MHD_OPTION_NOTIFY_CONNECTION, Callbacks::on_connection, this,
        MHD_OPTION_NOTIFY_COMPLETED, Callbacks::on_finished, this,
        MHD_OPTION_CONNECTION_LIMIT, max_connections + spare_connections,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, connection_buffer_bytes,
        MHD_OPTION_CONNECTION_TIMEOUT, idle_time_s,
        MHD_OPTION_END);
    // clang-format on
    if (daemon_ == nullptr) {
        throw std::runtime_error("cannot start the HTTP server");
    }
    ready_.emplace(loop, ::MHD_get_daemon_info(daemon_, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
                   EPOLLIN, [this] { run(); });
    run_soon();
}

HttpServer::~HttpServer() {
    ready_.reset();
    for (Connection& connection : connections_) {
        connection.drop();  // none may be suspended
    }
    ::MHD_stop_daemon(daemon_);
}

void HttpServer::run() {
    due_.stop();
    ::MHD_run(daemon_);
    if (MHD_UNSIGNED_LONG_LONG wait_ms = 0;
        !due_.is_running() && ::MHD_get_timeout(daemon_, &wait_ms) == MHD_YES) {
        due_.start(std::chrono::milliseconds(wait_ms));
    }
}

void HttpServer::run_soon() {
    due_.start(0s);
}

Connection& HttpServer::admit(MHD_Connection* raw) {
    make_room();
    if (!sweep_.is_running()) {
        sweep_.start(sweep_interval);
    }
    return connections_.emplace_back(loop_, raw, [this] { run_soon(); });
}

/// At the cost of the address that holds the most, and of its stalest connection. Event streams
/// have a limit of their own.
void HttpServer::make_room() {
    std::vector<Connection*> candidates;
    std::map<std::string, int> held_by;
    unsigned open = 0;
    for (Connection& connection : connections_) {
        open += connection.phase() != Phase::dropped ? 1U : 0U;
        if (connection.phase() != Phase::dropped && connection.phase() != Phase::streaming) {
            candidates.push_back(&connection);
            ++held_by[connection.peer()];
        }
    }
    if (open >= max_connections && !candidates.empty()) {
        std::ranges::min(candidates, {}, [&](const Connection* each) {
            return std::tuple(-held_by[each->peer()], each->phase_began());
        })->drop();
    }
}

/// The two newest large answers are always kept, however large.
void HttpServer::shed_slow_readers() {
    std::multimap<Instant, Connection*, std::greater<>> readers;
    for (Connection& connection : connections_) {
        if (connection.phase() == Phase::sending && connection.held_bytes() > small_answer_bytes) {
            readers.emplace(connection.phase_began(), &connection);
        }
    }
    std::size_t held_bytes = 0;
    for (unsigned count = 0; const auto& [began, reader] : readers) {
        held_bytes += reader->held_bytes();
        if (++count > 2 && held_bytes > max_held_bytes) {
            reader->drop();
        }
    }
}

void HttpServer::drop_overdue() {
    for (Connection& connection : connections_) {
        if (steady_now() - connection.phase_began() > time_limit(connection.phase())) {
            connection.drop();
        }
    }
    if (!connections_.empty()) {
        sweep_.start(sweep_interval);
    }
}

}  // namespace cellkeeper::bridge
