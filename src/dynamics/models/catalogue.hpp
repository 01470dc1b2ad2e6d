#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "dynamics/models/controller.hpp"
#include "dynamics/models/machines/machine.hpp"
#include "gridsplit/error.hpp"

namespace gridsplit {

using Parameters = std::span<const double>;

// One file each under models/. A maker throws InputError for faulty parameters, and returns null for a variant that we
// lack.
using MachineMaker = std::unique_ptr<Machine>(Parameters);
using ControllerMaker = std::unique_ptr<Controller>(Parameters);

MachineMaker make_gencls, make_genrou, make_gensal;
ControllerMaker make_sexs, make_ieeet1, make_ieeex1, make_esdc2a, make_exst1, make_esac1a, make_esst3a, make_esst4b;
ControllerMaker make_tgov1, make_ieeeg1, make_gast, make_hygov, make_ggov1;
ControllerMaker make_ieeest, make_st2cut;

enum class Duty : std::uint8_t { stabiliser, exciter, governor, machine };

struct Model {
  std::string_view name;
  Duty duty;
  ControllerMaker* make_controller = nullptr;
  MachineMaker* make_machine = nullptr;
};

/// Null for one that we lack.
const Model* find_model(std::string_view name);

/// A model's data are a struct of doubles in the record's order, under the symbols of its published diagram.
template <typename Data>
Data unpack(Parameters parameters) {
  constexpr std::size_t count = sizeof(Data) / sizeof(double);
  if (parameters.size() != count) {
    throw InputError("it takes " + std::to_string(count) + " parameters, but has " + std::to_string(parameters.size()));
  }
  Data data;
  std::memcpy(&data, parameters.data(), sizeof(Data));
  return data;
}

inline void require_parameter(bool holds, const char* rule) {
  if (!holds) throw InputError(rule);
}

}  // namespace gridsplit
