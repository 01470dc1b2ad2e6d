#include "formats/matpower/mat_reader.hpp"

#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "formats/limits.hpp"
#include "formats/matpower/mat_variables.hpp"
#include "formats/matpower/matio_library.hpp"
#include "gridsplit/error.hpp"
#include "platform/child_process.hpp"

namespace gridsplit {
namespace {

constexpr std::size_t mat_header_bytes = 128;

// Carries values from the child process to its parent.
class Parcel {
 public:
  Parcel() = default;
  explicit Parcel(std::string bytes) : bytes_(std::move(bytes)), is_unpacking_(true) {}

  // Packs them or unpacks them, in the same order.
  void carry(std::string& fault, MatpowerFields& fields) {
    carry(fault);
    carry(fields.prefix);
    for (std::vector<std::string>* texts : {&fields.bus_names, &fields.unread}) {
      texts->resize(carry_count(texts->size(), sizeof(std::size_t)));
      for (std::string& text : *texts) carry(text);
    }
    for (const char* name : matpower_grid_fields) {
      if (carry_count(fields.matrices.count(name), 1) == 0) continue;
      Matrix& matrix = fields.matrices[name];
      matrix.values.resize(carry_count(matrix.values.size(), sizeof(double)));
      matrix.rows = carry_count(matrix.rows, sizeof(double));
      matrix.columns = matrix.rows == 0 ? 0 : matrix.values.size() / matrix.rows;
      carry_bytes(matrix.values.data(), matrix.values.size() * sizeof(double));
    }
  }

  std::string take_bytes() { return std::move(bytes_); }

 private:
  void require(std::size_t count, std::size_t bytes_each) const {
    if (is_unpacking_ && count > (bytes_.size() - at_) / bytes_each) throw InputError("is a damaged MAT file");
  }

  void carry_bytes(void* data, std::size_t length) {
    require(length, 1);
    if (length == 0) return;
    if (is_unpacking_) {
      std::memcpy(data, &bytes_[at_], length);
      at_ += length;
    } else {
      bytes_.append(static_cast<const char*>(data), length);
    }
  }

  std::size_t carry_count(std::size_t count, std::size_t bytes_each) {
    carry_bytes(&count, sizeof count);
    require(count, bytes_each);
    return count;
  }

  void carry(std::string& text) {
    text.resize(carry_count(text.size(), 1));
    carry_bytes(text.data(), text.size());
  }

  std::string bytes_;
  bool is_unpacking_ = false;
  std::size_t at_ = 0;
};

// Below version 7.3, each variable starts with its type and length. libmatio does not check that all of it is there.
bool is_mat_cut_short(std::string_view bytes) {
  const bool is_little_endian = bytes[126] == 'I';
  if (bytes[is_little_endian ? 125 : 124] != 1) return false;
  std::size_t at = mat_header_bytes;
  while (at + 8 <= bytes.size()) {
    std::size_t length = 0;
    for (std::size_t place = 0; place < 4; ++place) {
      length = length << 8 | static_cast<unsigned char>(bytes[at + (is_little_endian ? 7 - place : 4 + place)]);
    }
    at += 8 + length;
  }
  return at > bytes.size() || bytes.find_first_not_of('\0', at) != std::string_view::npos;
}

// Python's writers mark a variable's class name as padded with zeros, where MATLAB marks it as ended by one.
// libmatio 1.5.23 then loses its last letter. Says whether there was any such mark to change.
bool mend_class_attributes(std::string& bytes) {
  using namespace std::string_view_literals;
  constexpr std::string_view padded = "MATLAB_class\0\0\0\0\x13\x01"sv;
  std::size_t at = bytes.find(padded);
  const bool is_needed = at != std::string::npos;
  for (; at != std::string::npos; at = bytes.find(padded, at)) bytes[at + padded.size() - 1] = 0;
  return is_needed;
}

// libmatio reads only from a named file.
class PrivateCopy {
 public:
  explicit PrivateCopy(std::string_view bytes) {
    std::error_code error;
    path = (std::filesystem::temp_directory_path(error) / "gridsplit-XXXXXX").string();
    const int descriptor = error ? -1 : mkstemp(path.data());
    if (descriptor < 0) throw InputError("cannot be read without a folder for temporary files; set TMPDIR");
    const bool is_written = write(descriptor, bytes.data(), bytes.size()) == std::ssize(bytes);
    close(descriptor);
    if (is_written) return;
    unlink(path.c_str());
    throw InputError("cannot be read without room for a temporary copy");
  }
  PrivateCopy(const PrivateCopy&) = delete;
  PrivateCopy& operator=(const PrivateCopy&) = delete;
  ~PrivateCopy() { unlink(path.c_str()); }

  std::string path;
};

MatpowerFields read_mat_fields(const std::filesystem::path& path, std::string& bytes) {
  if (is_mat_cut_short(bytes)) throw InputError("ends inside a variable: it is cut short");
  std::error_code ignored;
  std::optional<PrivateCopy> copy;
  if (mend_class_attributes(bytes) || !std::filesystem::is_regular_file(path, ignored)) copy.emplace(bytes);
  matio();  // Loaded here, it serves every later child too.
  std::string fault;
  MatpowerFields fields;
  const auto read_and_pack = [&] {
    try {
      fields = read_mat_variables(copy ? copy->path : path.string());
    } catch (const InputError& error) {
      fault = error.what();
    }
    Parcel parcel;
    parcel.carry(fault, fields);
    return parcel.take_bytes();
  };
  // Ample even for data that is compressed a thousandfold.
  const std::size_t most_bytes = std::min((std::size_t{256} << 20) + 4000 * bytes.size(), 8 * max_file_bytes);
  std::optional<std::string> packed = run_in_child(read_and_pack, 3 + bytes.size() / 100'000, most_bytes);
  if (!packed) throw InputError("is a damaged MAT file, or too large to unpack");
  Parcel(std::move(*packed)).carry(fault, fields);
  if (!fault.empty()) throw InputError(fault);
  return fields;
}

}  // namespace

bool starts_as_mat(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.size() < mat_header_bytes) return false;
  const std::string_view mark = bytes.substr(124, 4);  // The version, and the order of its bytes.
  return mark == "\0\1IM"sv || mark == "\1\0MI"sv || mark == "\0\2IM"sv || mark == "\2\0MI"sv;
}

Grid read_mat(const std::filesystem::path& path, std::string bytes) {
  MatpowerFields fields;
  try {
    fields = read_mat_fields(path, bytes);
  } catch (const InputError& fault) {
    throw InputError(path.string(), 0, fault.what());
  }
  return grid_of_matpower_fields(fields, path.string());
}

}  // namespace gridsplit
