#pragma once

#include "text/document.hpp"

namespace cellkeeper {

/// The pack's table, with the keys of its `board` wherever it has none of its own. A problem with
/// one of those is reported on the line that names the board.
Node with_board_keys(Node pack, Problems& problems);

}  // namespace cellkeeper
