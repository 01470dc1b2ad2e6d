#include "dynamics/models/catalogue.hpp"

#include <algorithm>

namespace gridsplit {

const Model* find_model(std::string_view name) {
  using enum Duty;
  static constexpr std::array models = {Model{"GENCLS", machine, nullptr, make_gencls},
                                        Model{"GENROU", machine, nullptr, make_genrou},
                                        Model{"GENSAL", machine, nullptr, make_gensal},
                                        Model{"SEXS", exciter, make_sexs},
                                        Model{"IEEET1", exciter, make_ieeet1},
                                        Model{"IEEEX1", exciter, make_ieeex1},
                                        Model{"ESDC2A", exciter, make_esdc2a},
                                        Model{"EXST1", exciter, make_exst1},
                                        Model{"ESAC1A", exciter, make_esac1a},
                                        Model{"ESST4B", exciter, make_esst4b},
                                        Model{"TGOV1", governor, make_tgov1},
                                        Model{"IEEEG1", governor, make_ieeeg1},
                                        Model{"GAST", governor, make_gast},
                                        Model{"HYGOV", governor, make_hygov},
                                        Model{"GGOV1", governor, make_ggov1},
                                        Model{"IEEEST", stabiliser, make_ieeest},
                                        Model{"ESST3A", exciter, make_esst3a},
                                        Model{"ST2CUT", stabiliser, make_st2cut}};
  const auto* const found = std::ranges::find(models, name, &Model::name);
  return found == models.end() ? nullptr : found;
}

}  // namespace gridsplit
