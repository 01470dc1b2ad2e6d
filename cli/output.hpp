#pragma once

#include <string>

#include "request.hpp"

namespace gridsplit::cli {

/// Throws InputError, before any work is done, for an output in no folder or on top of another file of the call.
void check_output_files(const Request& request);

/// Prints what is to be shown, and saves the JSON where asked.
void deliver(const Request& request, const std::string& shown, const std::string& json);

}  // namespace gridsplit::cli
