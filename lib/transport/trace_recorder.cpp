#include "transport/trace_recorder.hpp"

namespace cellkeeper {

void TraceRecorder::write(std::uint8_t address, std::span<const std::uint8_t> bytes) {
    TraceEntry entry{.address = address, .sent = {bytes.begin(), bytes.end()}};
    time_call(entry, [&] { inner_.write(address, bytes); });
    sink_(trace_line(entry));
}

void TraceRecorder::read(std::uint8_t address, std::uint8_t reg, std::span<std::uint8_t> reply) {
    TraceEntry entry{
        .call = TraceEntry::Call::read, .address = address, .sent = {reg}, .size = reply.size()};
    time_call(entry, [&] { inner_.read(address, reg, reply); });
    entry.reply.assign(reply.begin(), reply.end());
    sink_(trace_line(entry));
}

/// The limit decides how drivers split their transfers, so a replay needs each change of it.
std::size_t TraceRecorder::max_payload_bytes() {
    TraceEntry entry{.call = TraceEntry::Call::limit};
    time_call(entry, [&] { entry.size = inner_.max_payload_bytes(); });
    if (std::exchange(recorded_limit_, entry.size) != entry.size) {
        sink_(trace_line(entry));
    }
    return entry.size;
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
