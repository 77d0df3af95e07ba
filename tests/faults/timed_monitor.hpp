#pragma once

#include <memory>

#include "chips/forwarding_monitor.hpp"
#include "faults/checker.hpp"
#include "faults/violation.hpp"

namespace cellkeeper::faults {

/// The chip cannot tell how old the sample behind a mask is, so S1's "fresh" is timed here. It also
/// tells the checker which call is under way.
class TimedMonitor final : public ForwardingMonitor {
public:
    /// Each stop() leaves in `stop_has_failed` whether it has.
    TimedMonitor(std::unique_ptr<Monitor> driver, const Clock& clock, Checker& checker,
                 bool& stop_has_failed)
        : ForwardingMonitor(std::move(driver)),
          clock_(clock),
          checker_(checker),
          stop_has_failed_(stop_has_failed) {}

    Sample measure() override {
        measured_at_ = clock_.now();
        checker_.note_attempt_to_read();
        checker_.before_call({});
        Sample sample = ForwardingMonitor::measure();
        checker_.after_measuring(sample);
        return sample;
    }

    CellSet bleed(const CellSet& cells) override {
        if (!cells.empty() && clock_.now() - measured_at_ > 5s) {
            throw Violation("S1: a keep-alive on a sample that is over 5 s old");
        }
        checker_.before_call(cells);
        return ForwardingMonitor::bleed(cells);
    }

    std::string start() override {
        checker_.note_attempt_to_read();
        checker_.before_call({});
        return ForwardingMonitor::start();
    }

    Stopped stop() override {
        checker_.before_call({});
        stop_has_failed_ = true;
        const Stopped outcome = ForwardingMonitor::stop();
        stop_has_failed_ = false;
        return outcome;
    }

private:
    const Clock& clock_;
    Checker& checker_;
    bool& stop_has_failed_;
    Instant measured_at_ = long_ago;
};

}  // namespace cellkeeper::faults
