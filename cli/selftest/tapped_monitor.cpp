#include "cli/selftest/tapped_monitor.hpp"

namespace cellkeeper::cli::selftest {

template <typename Call>
auto TappedMonitor::noting_errors(const Call& call) -> decltype(call()) {
    try {
        return call();
    } catch (const DeviceError& error) {
        error_ = error;
        throw;
    }
}

std::string TappedMonitor::start() {
    forget_mask();
    return noting_errors([&] { return ForwardingMonitor::start(); });
}

Duration TappedMonitor::warm_up() {
    return noting_errors([&] { return ForwardingMonitor::warm_up(); });
}

Sample TappedMonitor::measure() {
    sample_ = noting_errors([&] { return ForwardingMonitor::measure(); });
    read_back_ = sample_->bleeding;
    return *sample_;
}

CellSet TappedMonitor::bleed(const CellSet& cells) {
    if (withholds_ && cells == mask_) {
        return read_back_;
    }
    withholds_ = false;
    mask_ = cells;
    mask_sent_at_ = clock_.now();
    return noting_errors([&] { return ForwardingMonitor::bleed(cells); });
}

Stopped TappedMonitor::stop() {
    forget_mask();
    return ForwardingMonitor::stop();
}

void TappedMonitor::forget_mask() {
    mask_ = {};
    withholds_ = false;
}

}  // namespace cellkeeper::cli::selftest
