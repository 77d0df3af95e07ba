#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "i2c_wire.hpp"
#include "sim/emulator.hpp"

namespace cellkeeper::test {

/// A chip with LFP cells on all its inputs. Cell 2 alone is high enough to bleed.
struct Bench {
    std::string part = "bq76907";
    unsigned cells = 7;
    bool crc = false;
    bool smbus_only = false;
};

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
    void reset_chip();

    [[nodiscard]] CellSet bleeding();
    [[nodiscard]] unsigned reconfigurations();
    [[nodiscard]] std::vector<std::string> violations();
    /// How often bleeding has come to an end, however briefly.
    [[nodiscard]] unsigned bleeding_stops();
    [[nodiscard]] unsigned transfers_by(pid_t process);

private:
    void serve();
    wire::Reply answer(const wire::Request& request, pid_t process);
    void watch_bleeding();

    std::filesystem::path node_;
    Bench bench_;
    std::atomic<BusFault> fault_ = BusFault::none;

    std::mutex mutex_;
    SystemClock clock_;
    sim::Board board_;
    std::unique_ptr<sim::Emulator> chip_;
    bool was_bleeding_ = false;
    unsigned bleeding_stops_ = 0;
    std::map<pid_t, unsigned> transfers_;

    int listener_;
    std::thread server_;
};

}  // namespace cellkeeper::test
