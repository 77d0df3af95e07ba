#include "sim/bq79616/protocol_rules.hpp"

#include "sim/bq79616/registers.hpp"

namespace cellkeeper::sim::bq79616 {

void ProtocolRules::note(const Command& command) {
    progress_.synchronised |= !command.is_read() && reg::is_dummy(command.address);
    progress_.addressed |= command.sets(reg::control1, bit::addr_wr);
    progress_.named_top |= command.sets(reg::comm_ctrl, bit::top_stack);
}

void ProtocolRules::check(const Command& command, bool chain_has_top) {
    if (command.is_read()) {
        check_read(command, chain_has_top);
    } else {
        check_write(command);
    }
}

void ProtocolRules::check_read(const Command& command, bool chain_has_top) {
    for (const unsigned edge : {command.address, command.address + command.read_count}) {
        if (reg::is_result(edge) && edge % 2 == 1) {
            log_.record("read of half a 16-bit result", edge - 1);
        }
    }
    if (command.audience != Audience::single && !reg::is_dummy(command.address) &&
        progress_.addressed && !progress_.named_top && !chain_has_top) {
        log_.record("stack or broadcast read with no top of the stack");
    }
}

void ProtocolRules::check_write(const Command& command) {
    unsigned address = command.address;
    for (const std::uint8_t value : command.written) {
        if (const char* objection = objection_to_write(address, value)) {
            log_.record(objection, address);
        }
        ++address;
    }
    if (has_stack_ && command.sets(reg::control1, bit::addr_wr) && !progress_.synchronised) {
        log_.record("auto-addressing without the dummy writes");
    }
}

}  // namespace cellkeeper::sim::bq79616
