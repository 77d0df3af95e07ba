#include "transport/trace_recorder.hpp"

namespace cellkeeper {

void TraceRecorder::write(std::uint8_t address, std::span<const std::uint8_t> bytes) {
    record({.address = address, .sent = {bytes.begin(), bytes.end()}},
           [&] { inner_.i2c().write(address, bytes); });
}

void TraceRecorder::read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) {
    TraceEntry entry{
        .call = TraceEntry::Call::read, .address = address, .sent = {reg}, .size = reply.size()};
    time_call(entry, [&] { inner_.i2c().read(address, reg, reply); });
    entry.reply.assign(reply.begin(), reply.end());
    sink_(trace_line(entry));
}

/// The limit decides how drivers split their transfers, so a replay needs each change of it.
std::size_t TraceRecorder::max_payload_bytes() {
    TraceEntry entry{.call = TraceEntry::Call::limit};
    time_call(entry, [&] { entry.size = inner_.i2c().max_payload_bytes(); });
    if (std::exchange(recorded_limit_, entry.size) != entry.size) {
        sink_(trace_line(entry));
    }
    return entry.size;
}

void TraceRecorder::set_baud(unsigned baud) {
    record({.call = TraceEntry::Call::baud, .setting = baud},
           [&] { inner_.uart().set_baud(baud); });
}

void TraceRecorder::send(std::span<const std::uint8_t> bytes) {
    record({.call = TraceEntry::Call::send, .sent = {bytes.begin(), bytes.end()}},
           [&] { inner_.uart().send(bytes); });
}

std::size_t TraceRecorder::receive(std::span<std::uint8_t> reply, Duration time_out) {
    TraceEntry entry{.call = TraceEntry::Call::receive, .size = reply.size()};
    time_call(entry, [&] { reply = reply.first(inner_.uart().receive(reply, time_out)); });
    entry.reply.assign(reply.begin(), reply.end());
    sink_(trace_line(entry));
    return reply.size();
}

void TraceRecorder::discard_input() {
    record({.call = TraceEntry::Call::discard}, [&] { inner_.uart().discard_input(); });
}

void TraceRecorder::set_wake(bool high) {
    record({.call = TraceEntry::Call::wake, .setting = high ? 1U : 0U},
           [&] { inner_.uart().set_wake(high); });
}

void TraceRecorder::record(TraceEntry entry, const std::function<void()>& call) {
    time_call(entry, call);
    sink_(trace_line(entry));
}

/// A call that fails is recorded here, on its way out.
void TraceRecorder::time_call(TraceEntry& entry, const std::function<void()>& call) {
    const Instant began = clock_.now();
    entry.began = began - origin_;
    try {
        call();
        entry.took = clock_.now() - began;
    } catch (const DeviceError& error) {
        entry.took = clock_.now() - began;
        entry.fault = error.fault();
        recorded_limit_.reset();
        sink_(trace_line(entry));
        throw;
    }
}

}  // namespace cellkeeper
