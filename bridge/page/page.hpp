#pragma once

#include "bridge/web/routes.hpp"

namespace cellkeeper::bridge {

/// Offers the web page, whose files are built in, and the system's Chart.js.
void serve_page(Routes& routes);

}  // namespace cellkeeper::bridge
