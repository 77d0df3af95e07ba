#include "fake_adapter.hpp"

#include <cerrno>
#include <numeric>
#include <stdexcept>

#include <fmt/core.h>
#include <linux/i2c.h>

#include "chips/registry.hpp"
#include "files.hpp"

namespace cellkeeper::test {
namespace {

constexpr unsigned long smbus_functions = I2C_FUNC_SMBUS_BYTE | I2C_FUNC_SMBUS_BYTE_DATA |
                                          I2C_FUNC_SMBUS_WORD_DATA | I2C_FUNC_SMBUS_I2C_BLOCK;

sim::Board make_board(const Bench& bench, Instant now) {
    const unsigned cells = bench.cells;
    std::vector voltages_v(cells, 3.41);
    voltages_v.at(1) = 3.47;
    sim::Wiring wiring{.inputs = std::vector<unsigned>(cells), .thermistors = {{"ts1", {}}}};
    // As a configuration without a circuit table assumes.
    wiring.input_resistance_ohm = find_part(bench.part)->traits().bleed_switch.min_input_ohm;
    std::iota(wiring.inputs.begin(), wiring.inputs.end(), 1U);
    return {sim::Battery(Chemistry::lfp, 100, voltages_v), wiring, now};
}

/// CB_ACTIVE_CELLS with a mask that is not empty, as it is written without CRC.
bool is_keep_alive(const wire::Request& request) {
    const auto& bytes = request.written;
    return request.write_size > 3 && bytes[0] == 0x3E && bytes[1] == 0x83 && bytes[2] == 0 &&
           bytes[3] != 0;
}

pid_t peer_of(int connection) {
    ucred peer{};
    socklen_t size = sizeof peer;
    getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &size);
    return peer.pid;
}

}  // namespace

void PrintTo(const Bench& bench, std::ostream* out) {
    *out << bench.part << (bench.crc ? "_crc" : "") << (bench.smbus_only ? "_smbus" : "")
         << (bench.address == Bench{}.address ? "" : fmt::format("_{:#04x}", bench.address));
}

FakeAdapter::FakeAdapter(std::filesystem::path node, Bench bench)
    : node_(std::move(node)),
      bench_(std::move(bench)),
      board_(make_board(bench_, clock_.now())),
      chip_(sim::make_i2c_emulator(bench_.part, board_, clock_,
                                   {.address = bench_.address, .crc = bench_.crc})),
      listener_(wire::open_socket(node_.string() + wire::socket_suffix, SOCK_SEQPACKET, bind)) {
    if (!chip_ || listen(listener_, SOMAXCONN) != 0) {
        throw std::runtime_error("cannot serve a " + bench_.part + " at " + node_.string());
    }
    create_node();
    server_ = std::thread(&FakeAdapter::serve, this);
}

FakeAdapter::~FakeAdapter() {
    set_fault(BusFault::none);
    shutdown(listener_, SHUT_RDWR);
    server_.join();
    close(listener_);
}

void FakeAdapter::create_node() const {
    write_file(node_, "");
}

void FakeAdapter::set_fault(BusFault fault) {
    fault_ = fault;
    fault_.notify_all();
}

void FakeAdapter::change_board(const std::function<void(sim::Board&)>& change) {
    const std::scoped_lock lock(mutex_);
    chip_->catch_up();
    change(board_);
}

void FakeAdapter::change_chip(const std::function<void(sim::Emulator&)>& change) {
    const std::scoped_lock lock(mutex_);
    change(*chip_);
}

void FakeAdapter::reset_chip() {
    const std::scoped_lock lock(mutex_);
    chip_->reset();
}

void FakeAdapter::skip(Duration duration) {
    const std::scoped_lock lock(mutex_);
    clock_.sleep_for(duration);
    chip_->catch_up();
}

CellSet FakeAdapter::bleeding() {
    const std::scoped_lock lock(mutex_);
    return chip_->bleeding();
}

unsigned FakeAdapter::reconfigurations() {
    const std::scoped_lock lock(mutex_);
    return chip_->reconfigurations();
}

std::vector<std::string> FakeAdapter::violations() {
    const std::scoped_lock lock(mutex_);
    std::vector<std::string> violations = chip_->violations();
    if (absent_reads_excused_) {
        std::erase_if(violations, [](const std::string& rule) {
            return rule.starts_with("read of an absent or undocumented register");
        });
    }
    return violations;
}

unsigned FakeAdapter::bleeding_stops() {
    const std::scoped_lock lock(mutex_);
    watch_bleeding();
    return bleeding_stops_;
}

unsigned FakeAdapter::transfers_by(pid_t process) {
    const std::scoped_lock lock(mutex_);
    return transfers_[process];
}

unsigned FakeAdapter::writes() {
    const std::scoped_lock lock(mutex_);
    return writes_;
}

std::size_t FakeAdapter::keep_alives() {
    const std::scoped_lock lock(mutex_);
    return keep_alives_.size();
}

Duration FakeAdapter::longest_keep_alive_gap() {
    const std::scoped_lock lock(mutex_);
    Duration longest{};
    for (std::size_t next = 1; next < keep_alives_.size(); ++next) {
        longest = std::max(longest, keep_alives_[next] - keep_alives_[next - 1]);
    }
    return longest;
}

void FakeAdapter::serve() {
    while (true) {
        const auto connection = static_cast<int>(
            TEMP_FAILURE_RETRY(accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)));
        if (connection < 0) {
            return;
        }
        wire::Request request;
        if (TEMP_FAILURE_RETRY(recv(connection, &request, sizeof request, 0)) == sizeof request) {
            fault_.wait(BusFault::hung);
            occupy_wire(request);
            const auto reply = answer(request, peer_of(connection));
            send(connection, &reply, sizeof reply, MSG_NOSIGNAL);
        }
        close(connection);
    }
}

wire::Reply FakeAdapter::answer(const wire::Request& request, pid_t process) {
    using wire::Operation;
    if (request.operation == Operation::functions) {
        return {.functions = smbus_functions | (bench_.smbus_only ? 0UL : I2C_FUNC_I2C)};
    }
    if (request.operation == Operation::claim_address) {
        return {.error = fault_ == BusFault::address_busy ? EBUSY : 0};
    }
    if (request.operation == Operation::plain_transfer && bench_.smbus_only) {
        return {.error = EOPNOTSUPP};
    }

    const std::scoped_lock lock(mutex_);
    ++transfers_[process];
    if (request.read_size == 0 || request.write_size > 1) {
        ++writes_;
    }
    if (is_keep_alive(request)) {
        keep_alives_.push_back(clock_.now());
    }
    watch_bleeding();
    wire::Reply reply;
    if (fault_ == BusFault::no_answer ||
        !chip_->transfer(request.address, std::span(request.written).first(request.write_size),
                         std::span(reply.read).first(request.read_size))) {
        reply.error = EREMOTEIO;
    }
    return reply;
}

void FakeAdapter::occupy_wire(const wire::Request& request) {
    const std::size_t addresses = request.read_size > 0 ? 2 : 1;
    transferring_ = true;
    std::this_thread::sleep_for(bench_.byte_time *
                                (addresses + request.write_size + request.read_size));
    transferring_ = false;
}

// Only a transfer can start bleeding again, so a look before each one misses no gap.
void FakeAdapter::watch_bleeding() {
    const bool is_bleeding = !chip_->bleeding().empty();
    if (was_bleeding_ && !is_bleeding) {
        ++bleeding_stops_;
    }
    was_bleeding_ = is_bleeding;
}

}  // namespace cellkeeper::test
