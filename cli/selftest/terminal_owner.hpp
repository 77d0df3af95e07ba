#pragma once

#include <csignal>
#include <string>

#include "cli/common/style.hpp"
#include "cli/selftest/owner.hpp"

namespace cellkeeper::cli::selftest {

/// Writes progress to standard error. While it exists, the signals that would end or suspend the
/// program with a cell bleeding are held back, and only ask the test to stop.
class TerminalOwner final : public Owner {
public:
    explicit TerminalOwner(Style style);
    ~TerminalOwner() override;
    TerminalOwner(const TerminalOwner&) = delete;
    TerminalOwner& operator=(const TerminalOwner&) = delete;

    void tell(const std::string& line) override;
    [[nodiscard]] bool wants_to_stop() override;

    /// The first that has come, or 0.
    [[nodiscard]] int signal_number();

private:
    Style style_;
    sigset_t held_{};
    sigset_t held_before_{};
    int signal_number_ = 0;
};

}  // namespace cellkeeper::cli::selftest
