#include "bridge_test.hpp"

#include <iostream>

#include <netinet/in.h>

#include "core/file_descriptor.hpp"

namespace cellkeeper::test {

void BridgeTest::TearDown() {
    if (bridge_) {
        EXPECT_TRUE(bridge_->running());
        const Outcome outcome = stop_bridge();
        EXPECT_EQ(outcome.status, 0);
        if (HasFailure()) {
            std::cerr << "The bridge's log:\n" << outcome.err;
        }
    }
    SystemTest::TearDown();
}

Command BridgeTest::cellkeeper_bridge(const std::string& config) const {
    write_file(directory / "bridge.toml", config);
    return bus.environment() + Command{CELLKEEPER_BRIDGE,
                                       "--bus",
                                       bus_kind,
                                       "--config",
                                       directory / "bridge.toml",
                                       "--state-dir",
                                       directory / "bridge-state"};
}

void BridgeTest::start_bridge(const std::string& config) {
    bridge_.emplace(cellkeeper_bridge(config) + Command{"--listen", "127.0.0.1:0"});
}

Outcome BridgeTest::stop_bridge(int signal_number) {
    Outcome outcome = bridge().stop(signal_number);
    bridge_.reset();
    return outcome;
}

AssertionResult BridgeTest::bridge_logs(const std::string& text) {
    return eventually([&] { return bridge().err().contains(text); })
               ? testing::AssertionSuccess()
               : testing::AssertionFailure() << "the bridge has not logged: " << text;
}

std::string BridgeTest::origin() {
    const std::string host = "http://127.0.0.1:";
    EXPECT_TRUE(bridge_logs(host));
    return host + between(bridge().err(), host, "/");
}

std::string BridgeTest::http(const std::string& path, const Command& arguments) {
    return run(Command{"curl", "--silent", "--noproxy", "*", "--max-time", "20", origin() + path} +
               arguments)
        .out;
}

std::string simulated_chain(const std::string& name, int cells, int odd_cell, double odd_v) {
    std::string table =
        "[pack." + name + "]\nchip = 'bq79616'\ndevice = 'sim'\nchemistry = 'nmc'\n" +
        "capacity = 60\ncells = " + std::to_string(cells) + "\nsim.cell_voltages = [";
    for (int cell = 1; cell <= cells; ++cell) {
        table += std::to_string(cell == odd_cell ? odd_v : 3.7) + ',';
    }
    return table + "]\n";
}

unsigned free_port() {
    const FileDescriptor probe(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* const generic = reinterpret_cast<sockaddr*>(&address);
    if (bind(probe.get(), generic, size) != 0 || getsockname(probe.get(), generic, &size) != 0) {
        throw std::runtime_error("there is no free port");
    }
    return ntohs(address.sin_port);
}

}  // namespace cellkeeper::test
