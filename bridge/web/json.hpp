#pragma once

#include "bridge/core/can_status.hpp"
#include "bridge/core/daemon.hpp"
#include "bridge/web/routes.hpp"

// What the HTTP API says. Each document is one line, and an unknown number is null.
namespace cellkeeper::bridge {

std::string pack_document(const Pack& pack);
std::string packs_document(const Daemon& daemon, bool writable);

/// The log of the pack or bank that the query names.
Response log_response(const Daemon& daemon, const Request& request);

/// Null without a CAN outlet.
std::string can_document(const CanStatus* status);

Response json_response(std::string document);
Response error_response(unsigned status, const std::string& message);

}  // namespace cellkeeper::bridge
