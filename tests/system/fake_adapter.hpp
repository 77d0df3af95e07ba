#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <ostream>
#include <string>
#include <thread>
#include <vector>

#include "i2c_wire.hpp"
#include "sim/i2c_emulator.hpp"

namespace cellkeeper::test {

/// A chip with LFP cells on all its inputs. Cell 2 alone is high enough to bleed.
struct Bench {
    std::string part = "bq76907";
    unsigned cells = 7;
    bool crc = false;
    bool smbus_only = false;
    std::uint8_t address = 0x08;
    bool has_timer = true;  ///< that ends bleeding when the host falls silent
    Duration byte_time{};   ///< on the wire
};

// GoogleTest looks for this name.
void PrintTo(const Bench& bench, std::ostream* out);  // NOLINT(readability-identifier-naming)

enum class BusFault { none, no_answer, address_busy, hung };

/// An I2C adapter with an emulated chip on it, running in real time. A process that has the
/// preloaded library reaches it through the node.
class FakeAdapter {
public:
    FakeAdapter(std::filesystem::path node, Bench bench);
    ~FakeAdapter();

    [[nodiscard]] const std::filesystem::path& node() const { return node_; }
    [[nodiscard]] const Bench& bench() const { return bench_; }

    void create_node() const;
    void set_fault(BusFault fault);
    void change_board(const std::function<void(sim::Board&)>& change);
    void change_chip(const std::function<void(sim::Emulator&)>& change);
    void reset_chip();
    /// This much time passes for the chip at once.
    void skip(Duration duration);
    /// Telling the families apart takes reads of registers that a BQ769x0 lacks.
    void excuse_reads_of_absent_registers() { absent_reads_excused_ = true; }

    [[nodiscard]] bool is_transferring() const { return transferring_; }
    [[nodiscard]] CellSet bleeding();
    [[nodiscard]] unsigned reconfigurations();
    [[nodiscard]] std::vector<std::string> violations();
    /// How often bleeding has come to an end, however briefly.
    [[nodiscard]] unsigned bleeding_stops();
    [[nodiscard]] unsigned transfers_by(pid_t process);
    /// Transfers that went beyond naming a register to read.
    [[nodiscard]] unsigned writes();
    /// How often a BQ7690x or BQ769x2 has been told to bleed, and the longest wait for the next.
    [[nodiscard]] std::size_t keep_alives();
    [[nodiscard]] Duration longest_keep_alive_gap();

private:
    struct SkippingClock final : Clock {
        [[nodiscard]] Instant now() const override { return steady_now() + skipped; }
        void sleep_for(Duration duration) override { skipped += duration; }

        Duration skipped{};
    };

    void serve();
    wire::Reply answer(const wire::Request& request, pid_t process);
    void occupy_wire(const wire::Request& request);
    void watch_bleeding();

    std::filesystem::path node_;
    Bench bench_;
    std::atomic<BusFault> fault_ = BusFault::none;
    std::atomic<bool> transferring_ = false;
    bool absent_reads_excused_ = false;

    std::mutex mutex_;
    SkippingClock clock_;
    sim::Board board_;
    std::unique_ptr<sim::I2cEmulator> chip_;
    bool was_bleeding_ = false;
    unsigned bleeding_stops_ = 0;
    unsigned writes_ = 0;
    std::vector<Instant> keep_alives_;
    std::map<pid_t, unsigned> transfers_;

    int listener_;
    std::thread server_;
};

}  // namespace cellkeeper::test
