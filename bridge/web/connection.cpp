#include "bridge/web/connection.hpp"

#include <algorithm>
#include <cctype>
#include <cstdlib>

#include <fmt/core.h>
#include <microhttpd.h>
#include <sys/epoll.h>

#include "bridge/web/endpoint.hpp"
#include "bridge/web/json.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr std::size_t max_header_bytes = 8192;
constexpr std::size_t max_body_bytes = 4096;
constexpr std::size_t send_block_bytes = 8192;

using Fields = std::map<std::string, std::string>;

MHD_Result collect_field(void* fields, MHD_ValueKind kind, const char* key, std::size_t key_size,
                         const char* value, std::size_t value_size) {
    const std::string name(key, key_size);
    const std::string text(std::string_view(value, value_size));
    const auto [field, is_new] = static_cast<Fields*>(fields)->try_emplace(
        kind == MHD_HEADER_KIND ? lower_case(name) : name, text);
    if (!is_new) {
        field->second += ',' + text;
    }
    return MHD_YES;
}

Response oversize_body() {
    return error_response(MHD_HTTP_CONTENT_TOO_LARGE,
                          fmt::format("the body is longer than {} bytes", max_body_bytes));
}

std::string attachment(std::string name) {
    std::ranges::replace_if(
        name, [](unsigned char sign) { return !std::isalnum(sign) && sign != '.' && sign != '-'; },
        '_');
    return fmt::format(R"(attachment; filename="{}")", name);
}

void add_headers(MHD_Response* raw, const Response& response, const std::string& allowed_methods) {
    const auto add = [&](const char* name, const std::string& value) {
        ::MHD_add_response_header(raw, name, value.c_str());
    };
    add("Content-Type", response.content_type);
    add("Content-Security-Policy",
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'");
    add("X-Content-Type-Options", "nosniff");
    add("Cross-Origin-Resource-Policy", "same-origin");
    add("Referrer-Policy", "same-origin");
    add("Cache-Control", "no-store");
    if (!response.download_name.empty()) {
        add("Content-Disposition", attachment(response.download_name));
    }
    if (!allowed_methods.empty()) {
        add("Allow", allowed_methods);
    }
    if (response.status == MHD_HTTP_UNAUTHORIZED) {
        add("WWW-Authenticate", "Bearer");
    }
}

}  // namespace

Connection::Connection(Loop& loop, MHD_Connection* raw, Task on_wake)
    : loop_(loop),
      raw_(raw),
      on_wake_(std::move(on_wake)),
      socket_(::MHD_get_connection_info(raw, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd),
      peer_(endpoint_of(
                *::MHD_get_connection_info(raw, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr)
                .address) {}

Respond Connection::responder() {
    // An exchange never outlasts its connection.
    return [this, weak = std::weak_ptr(exchange_)](Response response) {
        if (const auto exchange = weak.lock(); exchange && !exchange->response) {
            exchange->response = std::move(response);
            wake();
        }
    };
}

void Connection::stream(Feed feed) {
    exchange_->response = Response{.content_type = "text/event-stream"};
    exchange_->feed = std::move(feed);
    // libmicrohttpd does not watch a suspended connection.
    exchange_->hang_up.emplace(loop_, socket_, EPOLLRDHUP, [this] { drop(); });
}

void Connection::refuse_method(const std::string& allowed) {
    exchange_->response = error_response(MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes " + allowed);
    exchange_->allowed_methods = allowed;
}

void Connection::wake() {
    if (std::exchange(suspended_, false)) {
        ::MHD_resume_connection(raw_);
        on_wake_();
    }
}

void Connection::drop() {
    enter(Phase::dropped);
    exchange_.reset();
    ::shutdown(socket_, SHUT_RDWR);
    wake();
}

bool Connection::proceed(const char* method, const char* path, std::string_view upload,
                         const Handler& handler) {
    if (phase_ == Phase::dropped) {
        return false;
    }
    if (!exchange_) {
        return begin(method, path);
    }
    if (!upload.empty()) {
        std::string& body = exchange_->request.body;
        exchange_->oversize |= body.size() + upload.size() > max_body_bytes;
        body += exchange_->oversize ? "" : upload;
        return true;
    }
    if (exchange_->oversize) {
        exchange_->response = oversize_body();
    } else if (phase_ == Phase::receiving) {
        enter(Phase::waiting);
        handler(std::exchange(exchange_->request, {}), *this);
    }
    if (exchange_->response) {
        return send();
    }
    suspend();
    return true;
}

void Connection::finish() {
    exchange_.reset();
    enter(Phase::receiving);
}

std::size_t Connection::held_bytes() const {
    return exchange_ && exchange_->response ? exchange_->response->body.size() : 0;
}

void Connection::enter(Phase phase) {
    if (phase_ != Phase::dropped) {
        phase_ = phase;
        phase_began_ = steady_now();
    }
}

void Connection::suspend() {
    suspended_ = true;
    ::MHD_suspend_connection(raw_);
}

bool Connection::begin(const char* method, const char* path) {
    exchange_ = std::make_shared<Exchange>();
    if (::MHD_get_connection_info(raw_, MHD_CONNECTION_INFO_REQUEST_HEADER_SIZE)->header_size >
        max_header_bytes) {
        exchange_->response =
            error_response(MHD_HTTP_REQUEST_HEADER_FIELDS_TOO_LARGE,
                           fmt::format("the headers are longer than {} bytes", max_header_bytes));
        return send();
    }
    Incoming& request = exchange_->request;
    request.method = method;
    request.path = path;
    request.peer = peer_;
    ::MHD_get_connection_values_n(raw_, MHD_HEADER_KIND, collect_field, &request.headers);
    ::MHD_get_connection_values_n(raw_, MHD_GET_ARGUMENT_KIND, collect_field, &request.query);
    const std::string length = request.header("content-length").value_or("0");
    if (std::strtoull(length.c_str(), nullptr, 10) > max_body_bytes) {
        exchange_->response = oversize_body();
        return send();
    }
    return true;
}

bool Connection::send() {
    const auto read = [](void* self, std::uint64_t position, char* buffer, std::size_t size) {
        return static_cast<Connection*>(self)->read_body(position, buffer, size);
    };
    const Response& response = *exchange_->response;
    enter(exchange_->feed ? Phase::streaming : Phase::sending);
    MHD_Response* raw = ::MHD_create_response_from_callback(
        exchange_->feed ? MHD_SIZE_UNKNOWN : response.body.size(), send_block_bytes, read, this,
        nullptr);
    if (raw == nullptr) {
        return false;
    }
    add_headers(raw, response, exchange_->allowed_methods);
    const MHD_Result queued = ::MHD_queue_response(raw_, response.status, raw);
    ::MHD_destroy_response(raw);
    return queued == MHD_YES;
}

ssize_t Connection::read_body(std::uint64_t position, char* buffer, std::size_t size) {
    if (phase_ == Phase::dropped) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    return static_cast<ssize_t>(
        exchange_->feed
            ? read_feed(buffer, size)
            : exchange_->response->body.copy(buffer, size, static_cast<std::size_t>(position)));
}

std::size_t Connection::read_feed(char* buffer, std::size_t size) {
    std::string& fed = exchange_->fed;
    if (fed.empty()) {
        loop_.guard([&] { fed = exchange_->feed(); });
    }
    const std::size_t count = fed.copy(buffer, size);
    fed.erase(0, count);
    if (count == 0) {
        fed.shrink_to_fit();
        suspend();
    }
    return count;
}

}  // namespace cellkeeper::bridge
