#pragma once

#include "system/system_test.hpp"

namespace cellkeeper::test {

/// The daemon's fixture with the real bridge beside it, which must also end cleanly.
class BridgeTest : public SystemTest {
protected:
    void TearDown() override;

    [[nodiscard]] Command cellkeeper_bridge(const std::string& config = "") const;
    /// It listens on a free port of the loopback interface, and logs which.
    void start_bridge(const std::string& config = "");
    Process& bridge() { return bridge_.value(); }
    Outcome stop_bridge(int signal_number = SIGTERM);
    [[nodiscard]] AssertionResult bridge_logs(const std::string& text);

    /// "http://127.0.0.1:PORT", once the bridge has logged it.
    [[nodiscard]] std::string origin();
    /// The body, by curl with those further arguments.
    [[nodiscard]] std::string http(const std::string& path, const Command& arguments = {});

private:
    std::optional<Process> bridge_;
};

/// The table of a simulated NMC chain whose cells are at 3.7 V, but for one.
std::string simulated_chain(const std::string& name, int cells, int odd_cell, double odd_v);

/// One that was free a moment ago, on the loopback interface.
unsigned free_port();

}  // namespace cellkeeper::test
