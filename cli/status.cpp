#include "status.hpp"

#include "daemon.hpp"
#include "json.hpp"
#include "summary.hpp"
#include "terminal.hpp"

namespace cellkeeper::cli {

Lines status_lines(const Packs& packs) {
    constexpr std::size_t columns = 80;
    Lines lines;
    for (const Pack& pack : packs) {
        if (!lines.empty()) {
            lines.emplace_back();
        }
        append(lines, summary_of(pack, columns));
        const auto cells = cells_of(pack);
        const std::string charge_heading = charge_column({}, cells).empty() ? "" : " charge  ";
        lines.push_back({"  cell  voltage   " + charge_heading + "reason (* bleeding)"});
        for (const Cell& cell : cells) {
            const Line start = cell_line(cell);
            lines.push_back({"  " + start.text + " " + charge_column(cell, cells) + reason_of(cell),
                             start.tone});
        }
    }
    return lines;
}

void run(const StatusOptions& /*options*/, const Context& context) {
    const Packs packs = Daemon(context.common).read_packs();
    print(context.common.json ? json_line(to_record(packs))
                              : render(status_lines(packs), context.style));
}

}  // namespace cellkeeper::cli
