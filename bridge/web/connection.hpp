#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "bridge/core/loop.hpp"
#include "bridge/web/routes.hpp"

struct MHD_Connection;

namespace cellkeeper::bridge {

struct Incoming : Request {
    std::string method;
    std::map<std::string, std::string> headers;  ///< by lower-case name; repeats joined by commas
    std::string body;
    std::string peer;  ///< the client's address

    [[nodiscard]] std::optional<std::string> header(const std::string& name) const {
        const auto found = headers.find(name);
        return found == headers.end() ? std::nullopt : std::optional(found->second);
    }
};

/// One of libmicrohttpd's connections, with the request that is under way on it.
class Connection {
public:
    enum class Phase { receiving, waiting, sending, streaming, dropped };
    using Handler = std::function<void(const Incoming&, Connection&)>;
    /// What there is to send by now. After an empty answer, it is not asked until wake().
    using Feed = std::function<std::string()>;

    /// `on_wake` must have libmicrohttpd run soon.
    Connection(Loop& loop, MHD_Connection* raw, Task on_wake);
    Connection(const Connection&) = delete;

    /// A handler uses one of these three.
    [[nodiscard]] Respond responder();
    void stream(Feed feed);
    void refuse_method(const std::string& allowed);

    void wake();
    /// Cuts the client off, and frees at once what was held for it. Not from its own handler.
    void drop();

    /// libmicrohttpd's calls for one request. False closes the connection.
    bool proceed(const char* method, const char* path, std::string_view upload,
                 const Handler& handler);
    void finish();

    [[nodiscard]] Phase phase() const { return phase_; }
    [[nodiscard]] Instant phase_began() const { return phase_began_; }
    [[nodiscard]] const std::string& peer() const { return peer_; }
    [[nodiscard]] std::size_t held_bytes() const;

private:
    struct Exchange {
        Incoming request;
        bool oversize = false;
        std::optional<Response> response;
        std::string allowed_methods;
        Feed feed;
        std::string fed;
        std::optional<Watch> hang_up;
    };

    void enter(Phase phase);
    void suspend();
    bool begin(const char* method, const char* path);
    bool send();
    ssize_t read_body(std::uint64_t position, char* buffer, std::size_t size);
    std::size_t read_feed(char* buffer, std::size_t size);

    Loop& loop_;
    MHD_Connection* raw_;
    Task on_wake_;
    int socket_;
    std::string peer_;
    Phase phase_ = Phase::receiving;
    Instant phase_began_ = steady_now();
    bool suspended_ = false;
    std::shared_ptr<Exchange> exchange_;
};

}  // namespace cellkeeper::bridge
