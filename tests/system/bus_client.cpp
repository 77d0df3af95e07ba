#include "bus_client.hpp"

#include <system_error>

namespace cellkeeper::test {
namespace {

int require_success(int result) {
    if (result < 0) {
        throw std::system_error(-result, std::generic_category(), "sd-bus");
    }
    return result;
}

sd_bus* connect_to(const PrivateBus& bus) {
    sd_bus* connection = nullptr;
    require_success(sd_bus_new(&connection));
    require_success(sd_bus_set_address(connection, bus.address().c_str()));
    require_success(sd_bus_set_bus_client(connection, 1));
    require_success(sd_bus_start(connection));
    return connection;
}

int count_reply(sd_bus_message* reply, void* context, sd_bus_error* /*error*/) {
    auto& client = *static_cast<BusClient*>(context);
    ++(sd_bus_message_is_method_error(reply, nullptr) > 0 ? client.refused : client.accepted);
    return 1;
}

}  // namespace

BusClient::BusClient(const PrivateBus& bus) : bus_(connect_to(bus), sd_bus_close_unref) {}

BusClient::Message BusClient::compose(const Call& call) {
    sd_bus_message* message = nullptr;
    require_success(sd_bus_message_new_method_call(bus_.get(), &message, service, call.path.c_str(),
                                                   call.interface.c_str(), call.member.c_str()));
    call.append_arguments(message);
    return {message, sd_bus_message_unref};
}

std::string BusClient::error_of(const Call& call) {
    sd_bus_error error{};
    std::string text;
    if (sd_bus_call(bus_.get(), compose(call).get(), 0, &error, nullptr) < 0) {
        text = std::string(error.name) + ": " + std::string(error.message).substr(0, 200);
    }
    sd_bus_error_free(&error);
    return text;
}

void BusClient::deliver(const Call& call) {
    require_success(sd_bus_send(bus_.get(), compose(call).get(), nullptr));
    // The bus takes our messages in order, and writes what is due between two answers.
    for (int round = 0; round < 2; ++round) {
        require_success(sd_bus_call_method(bus_.get(), "org.freedesktop.DBus", "/",
                                           "org.freedesktop.DBus", "GetId", nullptr, nullptr, ""));
    }
}

void BusClient::subscribe() {
    require_success(sd_bus_match_signal(bus_.get(), nullptr, service, nullptr, nullptr, nullptr,
                                        nullptr, nullptr));
}

void BusClient::flood(const std::function<Call(unsigned)>& next, const std::stop_token& stop) {
    constexpr unsigned under_way = 120;  // the system bus allows a connection 128
    for (unsigned sent = 0; !stop.stop_requested() || accepted + refused < sent;) {
        if (!stop.stop_requested() && sent - accepted - refused < under_way) {
            require_success(sd_bus_call_async(bus_.get(), nullptr, compose(next(sent++)).get(),
                                              count_reply, this, 0));
        } else if (require_success(sd_bus_process(bus_.get(), nullptr)) == 0) {
            sd_bus_wait(bus_.get(), 100'000);
        }
    }
}

}  // namespace cellkeeper::test
