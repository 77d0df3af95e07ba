#include "selftest/tested_board.hpp"

#include <algorithm>

#include <fmt/core.h>
#include <gtest/gtest.h>

namespace cellkeeper::cli::selftest {

Names checks_that(const Checks& checks, Result result) {
    Names names;
    for (const auto& [name, verdict] : check_names) {
        if ((checks.*verdict).result == result) {
            names.emplace_back(name);
        }
    }
    return names;
}

std::string listing(const Checks& checks) {
    std::string text;
    for (const auto& [name, verdict] : check_names) {
        text += fmt::format("{}: {}\n", name, (checks.*verdict).detail);
    }
    return text;
}

const Checks& TestedBoard::run() {
    clock.sleep_for(4s);
    polled_at_ = clock.now();
    fets_ = {chip().charge_fet_on(), chip().discharge_fet_on()};
    bus.before = [this](const std::string& transfer) {
        watch();
        return !before_transfer || before_transfer(transfer);
    };
    report = test_pack(config, bus.bus(), clock, *this);
    bus.before = {};
    bus.log.clear();

    if (!may_be_left_bleeding && !config.hardware.part->traits().is_gauge()) {
        EXPECT_EQ(bleeding(), CellSet{});
        clock.sleep_for(2s);  // a mask may wait a second before it acts
        EXPECT_EQ(bleeding(), CellSet{});
        EXPECT_LE(longest_unwatched_, Monitor::max_bleeding_interval);
    }
    watch();
    EXPECT_FALSE(fets_moved_);
    for (const auto& [name, verdict] : check_names) {
        EXPECT_NE((report.checks.*verdict).detail, "") << name;
    }
    return report.checks;
}

CellSet TestedBoard::bleeders_that(Result result) const {
    CellSet cells;
    for (std::size_t cell = 0; cell < report.checks.each_bleeder.size(); ++cell) {
        if (report.checks.each_bleeder[cell].verdict.result == result) {
            cells.insert(cell);
        }
    }
    return cells;
}

bool TestedBoard::wants_to_stop() {
    watch();
    polled_at_ = clock.now();
    if (before_poll) {
        before_poll();
    }
    return stop_wanted;
}

void TestedBoard::watch() {
    fets_moved_ =
        fets_moved_ || fets_[0] != chip().charge_fet_on() || fets_[1] != chip().discharge_fet_on();
    for (const std::size_t number : bleeding().numbers()) {
        ever_bled.insert(number - 1);
        longest_unwatched_ = std::max(longest_unwatched_, clock.now() - polled_at_);
    }
}

}  // namespace cellkeeper::cli::selftest
