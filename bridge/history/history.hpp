#pragma once

#include "bridge/core/worker.hpp"
#include "bridge/history/archive.hpp"
#include "bridge/history/recorder.hpp"
#include "bridge/web/routes.hpp"

namespace cellkeeper::bridge {

/// Records the packs and answers /api/history, with all disk work on a thread of its own.
class History final : public Outlet {
public:
    static constexpr Duration write_interval = 10min;
    static constexpr std::size_t max_waiting_queries = 32;

    History(Loop& loop, Routes& routes, const std::filesystem::path& directory);
    /// Writes what is left.
    ~History() override;

    void show(const Pack& pack) override { recorder_.show(pack); }
    void forget(const std::string& name) override { recorder_.forget(name); }

private:
    void write();
    void answer(const Request& request, Respond respond);

    Loop& loop_;
    Recorder recorder_;
    std::deque<Respond> waiting_;  ///< in the order of the worker's jobs
    Timer write_timer_{loop_, [this] { write(); }};
    Archive archive_;  ///< the worker's alone
    Worker worker_{loop_};
};

/// Answers the same routes while the history is switched off.
void refuse_history(Routes& routes);

}  // namespace cellkeeper::bridge
