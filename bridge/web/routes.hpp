#pragma once

#include <functional>
#include <map>
#include <string>

namespace cellkeeper::bridge {

struct Request {
    std::string path;
    std::map<std::string, std::string> query;
};

struct Response {
    unsigned status = 200;
    std::string content_type;
    std::string body;
    std::string download_name;  ///< if any, a browser saves the body under it
};

/// To be called once, now or later, on the loop's thread. It is harmless if the client has gone.
using Respond = std::function<void(Response)>;

/// Where the bridge's parts offer what may be read over HTTP.
class Routes {
public:
    virtual ~Routes() = default;

    /// For exactly that path. The handler runs on the loop's thread, and must not block.
    virtual void get(std::string path, std::function<void(const Request&, Respond)> handler) = 0;
};

}  // namespace cellkeeper::bridge
