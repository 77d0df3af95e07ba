#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "sim/chain_emulator.hpp"
#include "support/pty.hpp"

namespace cellkeeper::test {

/// Full chips with LFP cells. The second cell of each alone is high enough to bleed.
struct ChainBench {
    std::string part;
    unsigned chips = 2;
    /// The host's, as wake_preload.cpp names it. With one, the chain starts out shut down.
    std::string wake_pin;
    bool wake_inverted = false;

    [[nodiscard]] unsigned cells() const { return chips * sim::inputs_per_chip; }
    /// Each differs from the cell at its place on every other chip.
    [[nodiscard]] std::vector<double> voltages_v() const;
    [[nodiscard]] CellSet high_cells() const;
};

/// An emulated chain at the far end of a pty, running in real time.
class PtyChain {
public:
    PtyChain(std::filesystem::path node, ChainBench bench);

    [[nodiscard]] const std::filesystem::path& node() const { return node_; }
    [[nodiscard]] const ChainBench& bench() const { return bench_; }
    [[nodiscard]] std::string wake_socket() const { return node_.string() + ".wake"; }

    /// The chips run on while their adapter is unplugged.
    void set_plugged(bool plugged);
    /// As if both wires to the base were cut.
    void set_silent(bool silent);
    void cut_below(std::optional<std::size_t> chip);

    [[nodiscard]] CellSet bleeding();
    /// Each change of level at the chip's wake pin, as "1" or "0"; "?" for a level on another pin.
    [[nodiscard]] std::string wake_edges();
    [[nodiscard]] std::vector<std::string> violations();

private:
    void serve(const std::stop_token& stop);
    void look_at_the_wire();
    void look_at_the_wake_line();
    void set_wake_pin(bool high);
    void collect_violations();

    std::filesystem::path node_;
    ChainBench bench_;
    SystemClock clock_;

    std::mutex mutex_;
    sim::Board board_;
    std::unique_ptr<sim::ChainEmulator> chain_;
    std::optional<Pty> pty_;
    FileDescriptor wake_listener_;
    bool silent_ = false;
    std::string wake_edges_;
    std::vector<std::string> violations_;
    Instant looked_at_;
    Instant excused_until_;

    std::jthread server_;
};

}  // namespace cellkeeper::test
