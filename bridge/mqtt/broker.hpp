#pragma once

#include <future>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include <sys/epoll.h>

#include "bridge/core/loop.hpp"
#include "bridge/mqtt/connection.hpp"

namespace cellkeeper::bridge::mqtt {

struct Delivery {
    std::string topic;
    std::string payload;
    bool retained = false;
};

enum class Retain : bool { no, yes };

/// Keeps a connection to the broker. A short-lived thread opens it, since that blocks; all else
/// happens on the loop.
class Broker {
public:
    struct Handlers {
        Task connected;  ///< with no subscriptions
        Task ready;      ///< is_ready() has become true
        std::function<void(const Delivery&)> delivered;
    };

    Broker(Loop& loop, MqttSettings settings, Handlers handlers);
    Broker(const Broker&) = delete;
    ~Broker();

    /// Connected, and all that was sent has been acknowledged. Whoever sends only then leaves no
    /// backlog with a slow broker.
    [[nodiscard]] bool is_ready() const { return client_ && unacknowledged_ == 0; }

    /// These need a connection, and call no handler before they return.
    void publish(const std::string& topic, std::string_view payload, Retain retain);
    void subscribe(const std::string& filter);
    /// Has what is retained there delivered, and nothing later.
    void fetch_retained(const std::string& filter);

private:
    /// Shared with the thread, which may outlast this object.
    struct Attempt {
        MqttSettings settings;
        FileDescriptor finished;
        std::atomic<bool> cancelled = false;
    };

    void start_attempt();
    void finish_attempt();
    void set_callbacks();
    void serve();
    void await_acknowledgement(int result);
    void acknowledge(int reason);
    void report(const char* cause);
    void watch_socket();
    void lose(int result);
    void retry_later();

    Loop& loop_;
    Handlers handlers_;
    std::shared_ptr<Attempt> attempt_;
    std::string name_;
    std::future<std::expected<Session, std::string>> outcome_;
    std::thread thread_;

    Client client_;
    bool is_version_5_ = true;
    Instant connected_at_;
    int unacknowledged_ = 0;
    int parting_reason_ = 0;
    std::vector<Delivery> inbox_;
    bool refusal_logged_ = false;
    std::string logged_failure_;
    Duration retry_delay_;

    std::optional<Watch> socket_;
    Watch finished_{loop_, attempt_->finished.get(), EPOLLIN, [this] { finish_attempt(); }};
    Timer retry_{loop_, [this] { start_attempt(); }};
    Timer keep_alive_{loop_, [this] { serve(); }};
};

}  // namespace cellkeeper::bridge::mqtt
