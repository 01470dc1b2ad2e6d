#pragma once

#include <stdexcept>
#include <string>

namespace gridsplit {

/// Bad input. "No plan" is a result, not an error; any other exception is a bug of ours.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause);
  /// what() reads "file:line: cause". Line 0 stands for the file as a whole.
  InputError(const std::string& file, int line, const std::string& cause);

  [[nodiscard]] const std::string& file() const { return file_; }
  [[nodiscard]] int line() const { return line_; }

 private:
  std::string file_;
  int line_ = 0;
};

}  // namespace gridsplit
