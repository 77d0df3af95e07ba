#include "bridge/mqtt/broker.hpp"

#include <fmt/core.h>
#include <mqtt_protocol.h>
#include <sys/eventfd.h>

#include "service/journal.hpp"

namespace cellkeeper::bridge::mqtt {
namespace {

constexpr Duration first_retry_delay = 1s;
constexpr Duration longest_retry_delay = 30s;
/// A connection that ends sooner does not reset the back-off.
constexpr Duration steady_after = 60s;
constexpr Duration keep_alive_check = 5s;
constexpr Duration exit_patience = 1s;
/// So that a broker keeps no old readings for a subscriber that is away.
constexpr std::uint32_t state_expiry_s = 60;

Broker& broker_at(void* self) {
    return *static_cast<Broker*>(self);
}

}  // namespace

Broker::Broker(Loop& loop, MqttSettings settings, Handlers handlers)
    : loop_(loop),
      handlers_(std::move(handlers)),
      attempt_(std::make_shared<Attempt>(std::move(settings),
                                         FileDescriptor(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)))),
      name_(fmt::format("the MQTT broker at {} port {}", attempt_->settings.host,
                        attempt_->settings.port)),
      retry_delay_(first_retry_delay) {
    retry_.start(0s);
}

Broker::~Broker() {
    attempt_->cancelled = true;
    if (thread_.joinable()) {
        // Neither a name lookup nor connect() can be cancelled.
        outcome_.wait_for(exit_patience) == std::future_status::ready ? thread_.join()
                                                                      : thread_.detach();
    }
    socket_.reset();
    if (client_ && is_version_5_) {
        // The broker says "offline" for us, whether or not this gets through. In 3.1.1 it does
        // so only if we leave without a word.
        library().mosquitto_disconnect_v5(client_.get(), MQTT_RC_DISCONNECT_WITH_WILL_MSG, nullptr);
        library().mosquitto_loop_write(client_.get(), 1);
        client_.reset();
    }
}

void Broker::start_attempt() {
    std::promise<std::expected<Session, std::string>> promise;
    outcome_ = promise.get_future();
    thread_ = std::thread([attempt = attempt_, promise = std::move(promise)]() mutable {
        promise.set_value(open_connection(attempt->settings, attempt->cancelled));
        ::eventfd_write(attempt->finished.get(), 1);
    });
}

void Broker::finish_attempt() {
    eventfd_t count = 0;
    ::eventfd_read(attempt_->finished.get(), &count);
    thread_.join();
    auto outcome = outcome_.get();
    if (!outcome) {
        if (std::exchange(logged_failure_, outcome.error()) != outcome.error()) {
            journal::warning(fmt::format("cannot connect to {}: {}", name_, outcome.error()));
        }
        return retry_later();
    }
    journal::info(fmt::format("connected to {} as site {}{}", name_, attempt_->settings.site,
                              outcome->is_version_5 ? "" : ", with MQTT 3.1.1"));
    client_ = std::move(outcome->client);
    is_version_5_ = outcome->is_version_5;
    connected_at_ = steady_now();
    unacknowledged_ = 0;
    parting_reason_ = 0;
    refusal_logged_ = false;
    logged_failure_.clear();
    set_callbacks();
    // Now the library only queues what is sent, so the connection can end nowhere but in serve().
    library().mosquitto_threaded_set(client_.get(), true);
    socket_.emplace(loop_, library().mosquitto_socket(client_.get()), EPOLLIN, [this] { serve(); });
    keep_alive_.start(keep_alive_check);
    handlers_.connected();
}

void Broker::set_callbacks() {
    mosquitto* const client = client_.get();
    library().mosquitto_user_data_set(client, this);
    library().mosquitto_publish_v5_callback_set(
        client, [](mosquitto*, void* self, int, int reason, const mosquitto_property*) {
            broker_at(self).acknowledge(reason);
        });
    library().mosquitto_subscribe_callback_set(
        client, [](mosquitto*, void* self, int, int count, const int* reasons) {
            broker_at(self).acknowledge(count > 0 ? *reasons : 0);
        });
    library().mosquitto_unsubscribe_callback_set(
        client, [](mosquitto*, void* self, int) { broker_at(self).acknowledge(0); });
    library().mosquitto_disconnect_callback_set(client, [](mosquitto*, void* self, int reason) {
        broker_at(self).parting_reason_ = std::max(broker_at(self).parting_reason_, reason);
    });
    library().mosquitto_message_callback_set(
        client, [](mosquitto*, void* self, const mosquitto_message* message) {
            const std::string_view payload(static_cast<const char*>(message->payload),
                                           static_cast<std::size_t>(message->payloadlen));
            if (message->topic != nullptr && payload.size() <= max_incoming_bytes) {
                broker_at(self).inbox_.push_back(
                    {message->topic, std::string(payload), message->retain});
            }
        });
}

void Broker::serve() {
    const bool was_ready = is_ready();
    int result = library().mosquitto_loop_read(client_.get(), 1);
    if (result == MOSQ_ERR_SUCCESS) {
        result = library().mosquitto_loop_misc(client_.get());
    }
    if (result == MOSQ_ERR_SUCCESS) {
        result = library().mosquitto_loop_write(client_.get(), 1);
    }
    if (result != MOSQ_ERR_SUCCESS || library().mosquitto_socket(client_.get()) < 0) {
        return lose(result);
    }
    keep_alive_.start(keep_alive_check);
    watch_socket();
    for (const Delivery& delivery : std::exchange(inbox_, {})) {
        handlers_.delivered(delivery);
    }
    if (!was_ready && is_ready()) {
        handlers_.ready();
    }
}

void Broker::publish(const std::string& topic, std::string_view payload, Retain retain) {
    const PropertyList expiry =
        retain == Retain::yes || !is_version_5_
            ? nullptr
            : number_property(MQTT_PROP_MESSAGE_EXPIRY_INTERVAL, state_expiry_s);
    await_acknowledgement(library().mosquitto_publish_v5(
        client_.get(), nullptr, topic.c_str(), static_cast<int>(payload.size()), payload.data(), 1,
        retain == Retain::yes, expiry.get()));
}

void Broker::subscribe(const std::string& filter) {
    await_acknowledgement(library().mosquitto_subscribe_v5(
        client_.get(), nullptr, filter.c_str(), 0,
        is_version_5_ ? MQTT_SUB_OPT_RETAIN_AS_PUBLISHED : 0, nullptr));
}

void Broker::fetch_retained(const std::string& filter) {
    subscribe(filter);
    await_acknowledgement(library().mosquitto_unsubscribe(client_.get(), nullptr, filter.c_str()));
}

void Broker::await_acknowledgement(int result) {
    if (result == MOSQ_ERR_SUCCESS) {
        ++unacknowledged_;
    } else {
        report(library().mosquitto_strerror(result));
    }
    watch_socket();
}

void Broker::acknowledge(int reason) {
    unacknowledged_ = std::max(unacknowledged_ - 1, 0);
    if (reason >= MQTT_RC_UNSPECIFIED) {
        report(library().mosquitto_reason_string(reason));
    }
}

void Broker::report(const char* cause) {
    if (!std::exchange(refusal_logged_, true)) {
        journal::warning(fmt::format(
            "{} refuses a message or a subscription ({}); check its access list and limits", name_,
            cause));
    }
}

void Broker::watch_socket() {
    socket_->set_events(library().mosquitto_want_write(client_.get()) ? EPOLLIN | EPOLLOUT
                                                                      : EPOLLIN);
}

void Broker::lose(int result) {
    std::string cause = parting_reason_ >= MQTT_RC_UNSPECIFIED
                            ? library().mosquitto_reason_string(parting_reason_)
                            : cause_of(std::max(parting_reason_, result));
    if (steady_now() - connected_at_ >= steady_after) {
        retry_delay_ = first_retry_delay;
    } else if (parting_reason_ != MOSQ_ERR_KEEPALIVE) {
        cause += "; if that keeps happening, see that no other bridge has this site's name";
    }
    journal::warning(fmt::format("lost {}: {}", name_, cause));
    keep_alive_.stop();
    socket_.reset();
    client_.reset();
    inbox_.clear();
    retry_later();
}

void Broker::retry_later() {
    retry_.start(retry_delay_);
    retry_delay_ = std::min(2 * retry_delay_, longest_retry_delay);
}

}  // namespace cellkeeper::bridge::mqtt
