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
        lines.push_back({"  cell  voltage   reason (* bleeding)"});
        for (const Cell& cell : cells_of(pack)) {
            const Line start = cell_line(cell);
            lines.push_back({"  " + start.text + " " + cell.reason, start.tone});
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
