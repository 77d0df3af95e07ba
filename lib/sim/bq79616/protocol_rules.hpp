#pragma once

#include "sim/bq79616/wire.hpp"
#include "sim/violation_log.hpp"

namespace cellkeeper::sim::bq79616 {

/// Judges commands by what the host itself has done, never by a state that it cannot know.
class ProtocolRules {
public:
    ProtocolRules(bool has_stack, ViolationLog& log) : has_stack_(has_stack), log_(log) {}

    void note_wake() { progress_ = {}; }
    /// Every valid frame, heard or not.
    void note(const Command& command);
    /// A frame that the base has heard.
    void check(const Command& command, bool chain_has_top);

private:
    /// The steps of auto-addressing that the host has taken since its last WAKE.
    struct Progress {
        bool synchronised = false;
        bool addressed = false;
        bool named_top = false;
    };

    void check_read(const Command& command, bool chain_has_top);
    void check_write(const Command& command);

    bool has_stack_;
    ViolationLog& log_;
    Progress progress_;
};

}  // namespace cellkeeper::sim::bq79616
