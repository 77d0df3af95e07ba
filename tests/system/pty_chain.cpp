#include "pty_chain.hpp"

#include <array>
#include <numeric>
#include <stdexcept>

#include <pthread.h>

#include "chips/registry.hpp"
#include "i2c_wire.hpp"

namespace cellkeeper::test {
namespace {

constexpr int look_interval_ms = 2;

/// A pty does not keep the rate with the bytes, so a look that comes later than a driver holds a
/// ping's rate may take the ping for something else. That is no fault of the driver's.
constexpr Duration max_lateness = 15ms;
constexpr Duration confusion_time = 2s;

sim::Board make_chain_board(const ChainBench& bench, Instant now) {
    const PartTraits& traits = find_part(bench.part)->traits();
    sim::Wiring wiring{.inputs = std::vector<unsigned>(bench.cells()),
                       .input_resistance_ohm = 100,
                       .bleed_resistance_ohm = 75};
    std::iota(wiring.inputs.begin(), wiring.inputs.end(), 1U);
    for (unsigned chip = 0; chip < bench.chips; ++chip) {
        wiring.thermistors[sim::pin_on(chip, std::string(traits.thermistor_pins.front()))] = {};
    }
    return {sim::Battery(Chemistry::lfp, 100, bench.voltages_v()), wiring, now};
}

/// Where that is allowed, so that a busy machine seldom makes it late.
void put_this_thread_first() {
    const sched_param priority{.sched_priority = 1};
    pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority);
}

}  // namespace

std::vector<double> ChainBench::voltages_v() const {
    std::vector<double> voltages_v;
    for (unsigned chip = 0; chip < chips; ++chip) {
        voltages_v.resize(voltages_v.size() + sim::inputs_per_chip, 3.41);
        voltages_v[chip * sim::inputs_per_chip + 1] = 3.47 + 0.008 * chip;
    }
    return voltages_v;
}

CellSet ChainBench::high_cells() const {
    CellSet cells;
    for (unsigned chip = 0; chip < chips; ++chip) {
        cells.insert(chip * sim::inputs_per_chip + 1);
    }
    return cells;
}

PtyChain::PtyChain(std::filesystem::path node, ChainBench bench)
    : node_(std::move(node)),
      bench_(std::move(bench)),
      board_(make_chain_board(bench_, clock_.now())),
      chain_(sim::make_chain_emulator(bench_.part, board_, clock_)),
      pty_(node_),
      wake_listener_(wire::open_socket(wake_socket(), SOCK_SEQPACKET | SOCK_NONBLOCK, bind)),
      looked_at_(clock_.now()) {
    if (!chain_ || listen(wake_listener_.get(), SOMAXCONN) != 0) {
        throw std::runtime_error("cannot serve a " + bench_.part + " at " + node_.string());
    }
    if (!bench_.wake_pin.empty()) {
        chain_->suffer(sim::Upset::deep_sleep);
    }
    server_ = std::jthread([this](const std::stop_token& stop) { serve(stop); });
}

void PtyChain::set_plugged(bool plugged) {
    const std::scoped_lock lock(mutex_);
    if (plugged) {
        pty_.emplace(node_);
    } else {
        pty_.reset();
    }
}

void PtyChain::set_silent(bool silent) {
    const std::scoped_lock lock(mutex_);
    silent_ = silent;
}

void PtyChain::cut_below(std::optional<std::size_t> chip) {
    const std::scoped_lock lock(mutex_);
    chain_->cut_below(chip);
}

CellSet PtyChain::bleeding() {
    const std::scoped_lock lock(mutex_);
    return chain_->bleeding();
}

std::string PtyChain::wake_edges() {
    const std::scoped_lock lock(mutex_);
    return wake_edges_;
}

std::vector<std::string> PtyChain::violations() {
    const std::scoped_lock lock(mutex_);
    return violations_;
}

void PtyChain::serve(const std::stop_token& stop) {
    put_this_thread_first();
    std::array<pollfd, 2> watched{
        {{.fd = -1, .events = POLLIN}, {.fd = wake_listener_.get(), .events = POLLIN}}};
    while (!stop.stop_requested()) {
        poll(watched.data(), watched.size(), look_interval_ms);
        const std::scoped_lock lock(mutex_);
        look_at_the_wire();
        look_at_the_wake_line();
        collect_violations();
        watched[0].fd = pty_ ? pty_->fd() : -1;
    }
}

void PtyChain::look_at_the_wire() {
    const auto bytes = pty_ ? pty_->read(0s) : std::vector<std::uint8_t>{};
    const unsigned baud = pty_ ? pty_->settings().c_ospeed : 0;
    const Instant now = clock_.now();
    if (now - std::exchange(looked_at_, now) > max_lateness) {
        excused_until_ = now + confusion_time;
    }
    if (bytes.empty() || silent_) {
        return;
    }
    chain_->hear(bytes, baud);
    std::array<std::uint8_t, 1024> reply{};
    while (const std::size_t count = chain_->speak(reply)) {
        pty_->write(std::span(reply).first(count));
    }
}

void PtyChain::look_at_the_wake_line() {
    const FileDescriptor host(accept4(wake_listener_.get(), nullptr, nullptr, SOCK_CLOEXEC));
    std::array<char, 32> message{};
    if (!host.is_open() || recv(host.get(), message.data(), message.size() - 1, 0) <= 0) {
        return;
    }
    const std::string_view text = message.data();
    if (text.starts_with(bench_.wake_pin + ' ')) {
        set_wake_pin(text.ends_with('1') != bench_.wake_inverted);
    } else {
        wake_edges_ += '?';
    }
}

void PtyChain::set_wake_pin(bool high) {
    if (const char level = high ? '1' : '0'; !wake_edges_.ends_with(level)) {
        wake_edges_ += level;
        chain_->set_wake_pin(high);
    }
}

void PtyChain::collect_violations() {
    if (clock_.now() > excused_until_) {
        violations_.insert(violations_.end(), chain_->violations().begin(),
                           chain_->violations().end());
    }
    chain_->forget_violations();
}

}  // namespace cellkeeper::test
