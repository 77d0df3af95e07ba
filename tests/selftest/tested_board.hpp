#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "cli/selftest/sequence.hpp"
#include "support/rig.hpp"

namespace cellkeeper::cli::selftest {

using Names = std::vector<std::string>;

inline const std::string one_thermistor = "thermistors = [\"ts1\"]\n";

/// The names of the checks with this result.
Names checks_that(const Checks& checks, Result result);

/// Every check on a line, for a failure's message.
std::string listing(const Checks& checks);

/// An emulated pack to run the self-test on. A run fails the test if a FET moves at any transfer,
/// if a cell bleeds for 4 s without a poll, or if one bleeds afterwards.
class TestedBoard final : public test::Rig, public Owner {
public:
    using Rig::Rig;

    const Checks& run();

    [[nodiscard]] Names that(Result result) const { return checks_that(report.checks, result); }
    [[nodiscard]] CellSet bleeders_that(Result result) const;
    /// Whether the latest line of progress starts like this.
    [[nodiscard]] bool is_at(const std::string& stage) const { return stage_.starts_with(stage); }

    void tell(const std::string& line) override { stage_ = line; }
    bool wants_to_stop() override;

    std::function<void()> before_poll;
    /// As TestBus::before.
    std::function<bool(const std::string& transfer)> before_transfer;
    bool stop_wanted = false;
    bool may_be_left_bleeding = false;

    PackReport report;
    CellSet ever_bled;

private:
    void watch();

    std::string stage_;
    std::vector<bool> fets_;
    bool fets_moved_ = false;
    Instant polled_at_;
    Duration longest_unwatched_{};
};

}  // namespace cellkeeper::cli::selftest
