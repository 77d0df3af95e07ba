#include "bridge/page/page.hpp"

#include <fstream>
#include <sstream>

#include "page_files.hpp"

namespace cellkeeper::bridge {
namespace {

std::string content_type_of(std::string_view name) {
    if (name.ends_with(".html")) {
        return "text/html; charset=utf-8";
    }
    if (name.ends_with(".css")) {
        return "text/css; charset=utf-8";
    }
    return name.ends_with(".svg") ? "image/svg+xml" : "text/javascript; charset=utf-8";
}

/// Read for each request, so that it takes no memory and may be installed at any time. If it is
/// missing the script is empty, and the page says what to install.
std::string read_chart_library() {
    std::ostringstream text;
    text << std::ifstream(CHART_JS).rdbuf();
    return std::move(text).str();
}

}  // namespace

void serve_page(Routes& routes) {
    for (const auto& [name, text] : page_files) {
        routes.get(name == "index.html" ? "/" : "/" + std::string(name),
                   [name, text](const Request&, const Respond& respond) {
                       respond({.content_type = content_type_of(name), .body = std::string(text)});
                   });
    }
    routes.get("/chart.js", [](const Request& request, const Respond& respond) {
        respond({.content_type = content_type_of(request.path), .body = read_chart_library()});
    });
}

}  // namespace cellkeeper::bridge
