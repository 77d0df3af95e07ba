#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "core/clock.hpp"

namespace cellkeeper {

/// Writes lines from a thread of its own, so that a reader that has stopped holds up nobody.
class LineWriter {
public:
    static constexpr std::size_t max_backlog_bytes = std::size_t{64} * 1024;

    /// The descriptor must stay open.
    explicit LineWriter(int descriptor);
    /// Does not wait: the thread ends once it has written the backlog.
    ~LineWriter();
    LineWriter(const LineWriter&) = delete;
    LineWriter& operator=(const LineWriter&) = delete;

    /// From any thread. Lines that the backlog has no room for are counted in a later line.
    void add(std::string_view lines);

    /// Waits for the backlog to be written, but no longer than `patience`.
    void flush(Duration patience);

private:
    struct Backlog;

    std::shared_ptr<Backlog> backlog_;
};

}  // namespace cellkeeper
