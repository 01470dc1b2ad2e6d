#pragma once

#include <matio.h>

namespace gridsplit {

/// The functions of libmatio that we use.
struct Matio {
  decltype(&Mat_LogInitFunc) set_log;
  decltype(&Mat_Open) open;
  decltype(&Mat_VarReadNextInfo) read_next_header;
  decltype(&Mat_VarRead) read_variable;
  decltype(&Mat_VarGetStructFieldByName) field;
  decltype(&Mat_VarGetCell) cell;
};

/// Loads the library on first use: with HDF5 and all that it needs, that takes longer than a whole split.
/// Throws InputError, without a file, where it is not installed.
const Matio& matio();

}  // namespace gridsplit
