#pragma once

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "bridge_test.hpp"

namespace cellkeeper::test {

/// A real mosquitto on the loopback interface, with one port for the bridge and an open one for
/// the test's own clients, of which one records every message.
class MqttTest : public BridgeTest {
protected:
    struct Heard {
        bool retained = false;
        std::string payload;
    };

    void start_broker(const std::string& for_the_bridge = "allow_anonymous true\n") {
        // As root it would otherwise become a user who cannot read the scratch directory.
        write_file(directory / "mosquitto.conf",
                   fmt::format("user root\nper_listener_settings true\nlog_type notice\n"
                               "log_type information\nlog_type error\nlog_type subscribe\n"
                               "listener {} 127.0.0.1\n{}"
                               "listener {} 127.0.0.1\nallow_anonymous true\n",
                               bridge_port, for_the_bridge, open_port_));
        recorder_.reset();
        broker.emplace(Command{"/usr/sbin/mosquitto", "-c", directory / "mosquitto.conf"});
        ASSERT_TRUE(eventually([&] { return broker->err().contains(" running"); }))
            << broker->err();
        publish("test/ready", "yes", {"-r"});
        recorder_.emplace(client("mosquitto_sub") +
                          Command{"-t", "#", "--retain-as-published", "-F", "%t %r %p"});
        ASSERT_TRUE(says("test/ready", "yes"));
    }

    [[nodiscard]] std::string mqtt_table(const std::string& more = "",
                                         const std::string& host = "127.0.0.1") const {
        return fmt::format("[mqtt]\nhost = '{}'\nport = {}\nsite = 'home'\ninterval = '{}'\n{}",
                           host, bridge_port, interval, more);
    }

    void publish(const std::string& topic, const std::string& payload, const Command& more = {}) {
        const std::string file = directory / "payload";  // it may be too long for an argument
        write_file(file, payload);
        const Outcome outcome =
            run(client("mosquitto_pub") + Command{"-q", "1", "-t", topic, "-f", file} + more);
        EXPECT_EQ(outcome.status, 0) << outcome.err;
    }

    [[nodiscard]] std::string recording() const { return recorder_->out(); }

    [[nodiscard]] std::vector<Heard> heard(const std::string& topic) const {
        std::vector<Heard> messages;
        for (const std::string& line : lines_of(recording())) {
            if (line.starts_with(topic + ' ')) {
                messages.push_back({line[topic.size() + 1] == '1', line.substr(topic.size() + 3)});
            }
        }
        return messages;
    }

    /// Null before the first message.
    [[nodiscard]] nlohmann::json latest(const std::string& topic) const {
        const auto messages = heard(topic);
        return nlohmann::json::parse(messages.empty() ? "null" : messages.back().payload);
    }

    /// Waits for this to be the topic's latest message.
    [[nodiscard]] bool says(const std::string& topic, const std::string& payload) const {
        return eventually([&] {
            const auto messages = heard(topic);
            return !messages.empty() && messages.back().payload == payload;
        });
    }

    /// A certificate for 127.0.0.1 that is its own authority: NAME.crt, with NAME.key.
    void make_certificate(const std::string& name) {
        const Outcome outcome =
            run({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                 "-nodes", "-subj", "/CN=" + name, "-addext", "subjectAltName=IP:127.0.0.1", "-out",
                 directory / (name + ".crt"), "-keyout", directory / (name + ".key")});
        ASSERT_EQ(outcome.status, 0) << outcome.err;
    }

    std::string interval = "0 s";
    unsigned bridge_port = free_port();
    std::optional<Process> broker;

private:
    [[nodiscard]] Command client(const std::string& program) const {
        return {program, "-V", "5", "-h", "127.0.0.1", "-p", std::to_string(open_port_)};
    }

    [[nodiscard]] unsigned another_port() const {
        const unsigned port = free_port();
        return port != bridge_port ? port : another_port();
    }

    unsigned open_port_ = another_port();
    std::optional<Process> recorder_;
};

}  // namespace cellkeeper::test
