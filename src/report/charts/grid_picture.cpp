#include "report/charts/grid_picture.hpp"

#include "grid/topology.hpp"
#include "report/charts/svg.hpp"
#include "report/layout/marker_positions.hpp"

namespace gridsplit::report {
namespace {

// Where buses are closer than this, their numbers would hide the drawing. painter.js has the same limit.
constexpr double min_spacing_for_labels_px = 24;
constexpr double badge_radius_px = 14;
constexpr const char* round_caps = R"(stroke-linecap="round")";
constexpr const char* trip_dashes = R"(stroke-dasharray="5 3")";
constexpr const char* outage_dashes = R"(stroke-dasharray="2 3")";

// Draws a dot as the cap of a very short line, so that thousands of buses fit into one compact path.
std::string dot_at(Point position) { return path_step('M', position) + "h.01"; }

std::string cross_at(Point position, double arm_px) {
  return path_step('M', position - Point{arm_px, arm_px}) +
         fmt::format("l{0:.1f} {0:.1f}m0 -{0:.1f}l-{0:.1f} {0:.1f}", 2 * arm_px);
}

void draw_generators(Svg& svg, std::string_view dots, const char* colour, double radius_px) {
  svg.stroke(dots, text_colour, 2.9 * radius_px, R"(stroke-linecap="square")");
  svg.stroke(dots, colour, 2.9 * radius_px - std::min(2.4, 0.8 * radius_px), R"(stroke-linecap="square")");
}

void draw_shedding(Svg& svg, Point position, double radius_px) {
  svg.circle(position, 1.7 * radius_px + 1, "none",
             fmt::format(R"(stroke="{}" stroke-width="{:.2f}")", alarm_colour, 0.5 + 0.2 * radius_px));
}

void draw_dark_bus(Svg& svg, Point position, double radius_px) {
  svg.circle(position, 1.7 * radius_px + 1, text_colour);
}

// A struck-out generator. It keeps its size in a large grid, where it may be the only order.
void draw_tripped_unit(Svg& svg, Point position) {
  svg.rectangle(box_around(position, {6, 6}), "#fff", fmt::format(R"(stroke="{}" stroke-width="1.5")", alarm_colour));
  svg.stroke(cross_at(position, 6), alarm_colour, 1.5);
}

void draw_fault(Svg& svg, Point position) {
  svg.add(fmt::format(R"(<path d="{}l3-9h-6l7-13h7l-5 9h6z" fill="#ffd400" stroke="{}"/>)", path_step('M', position),
                      text_colour));
}

class GridPainter {
 public:
  GridPainter(const Grid& grid, const MapState& map_state, const Layout& layout)
      : grid_(grid),
        map_state_(map_state),
        layout_(layout),
        radius_px_(std::clamp(layout.bus_spacing_px / 8 + 0.4, 0.9, 5.0)),
        has_room_for_labels_(layout.bus_spacing_px >= min_spacing_for_labels_px) {}

  std::string paint() {
    draw_open_branches();
    draw_closed_branches();
    draw_buses();
    for (const BusIndex bus : map_state_.buses_with_tripped_units) draw_tripped_unit(svg_, layout_.positions[bus]);
    for (const BusIndex bus : map_state_.faulted_buses) {
      draw_fault(svg_, layout_.positions[bus]);
      occupied_.push_back(box_around(layout_.positions[bus] + Point{4, -11}, {8, 11}));
    }
    if (map_state_.islands > 1) draw_badges();
    for (BusIndex bus = 0; has_room_for_labels_ && bus < std::ssize(grid_.buses); ++bus) {
      if (is_shown(bus)) draw_bus_number(bus);
    }
    const double bottom = draw_legend();
    return svg_.document({layout_.size.x, bottom}, "The grid " + grid_.name);
  }

 private:
  [[nodiscard]] bool is_shown(BusIndex bus) const {
    return exists(grid_.buses[bus]) && !grid_.buses[bus].is_star_point;
  }

  [[nodiscard]] std::pair<Point, Point> ends_of(int branch) const {
    return {layout_.positions[grid_.branches[branch].from_index], layout_.positions[grid_.branches[branch].to_index]};
  }

  [[nodiscard]] std::string segment(int branch) const {
    return path_step('M', ends_of(branch).first) + path_step('L', ends_of(branch).second);
  }

  void draw_closed_branches() {
    std::map<int, std::string> paths;
    for (const int branch : branches_in_state(map_state_, BranchState::closed))
      paths[map_state_.is_split ? map_state_.island_of_bus[grid_.branches[branch].from_index] : -1] += segment(branch);
    for (const auto& [island, path] : paths) {
      if (has_room_for_labels_ && island >= 0)
        svg_.stroke(path, island_colour(island), 7 * radius_px_, R"(stroke-linecap="round" opacity=".13")");
    }
    for (const auto& [island, path] : paths) svg_.stroke(path, island_colour(island), 0.28 * radius_px_ + 0.5);
  }

  void draw_open_branches() {
    for (const int branch : branches_in_state(map_state_, BranchState::outage))
      svg_.stroke(segment(branch), muted_colour, 1.5, outage_dashes);
    std::string lines;
    for (const auto& [branch, middle] : cross_positions(grid_, map_state_, layout_)) {
      lines += segment(branch);
      crosses_ += cross_at(middle, 1.4 + 0.8 * radius_px_);
      occupied_.push_back(box_around(middle, {7, 7}));
    }
    svg_.stroke(lines, has_room_for_labels_ ? text_colour : "#7b8594", 0.3 + 0.25 * radius_px_, trip_dashes);
  }

  void draw_buses() {
    const std::vector<char> generates = generating_buses(grid_);
    std::map<int, std::array<std::string, 3>> dots;
    for (BusIndex bus = 0; bus < std::ssize(grid_.buses); ++bus) {
      if (!is_shown(bus)) continue;
      const std::size_t kind = generates[bus] ? 2 : grid_.buses[bus].load_mw != 0 ? 1 : 0;
      dots[map_state_.island_of_bus[bus]].at(kind) += dot_at(layout_.positions[bus]);
      if (has_room_for_labels_)
        occupied_.push_back(box_around(layout_.positions[bus], Point{1, 1} * (1.3 * radius_px_)));
    }
    for (const auto& [island, by_kind] : dots) {
      svg_.stroke(by_kind[0], island_colour(island), radius_px_, round_caps);
      svg_.stroke(by_kind[1], island_colour(island), 2 * radius_px_, round_caps);
      draw_generators(svg_, by_kind[2], island_colour(island), radius_px_);
    }
    for (std::size_t bus = 0; bus < grid_.buses.size(); ++bus) {
      if (map_state_.shed_mw[bus] > 0) draw_shedding(svg_, layout_.positions[bus], radius_px_);
    }
    for (const BusIndex bus : map_state_.dark_buses) draw_dark_bus(svg_, layout_.positions[bus], radius_px_);
    svg_.stroke(crosses_, "#fff", 1.8 + 0.6 * radius_px_, round_caps);
    svg_.stroke(crosses_, alarm_colour, 0.9 + 0.35 * radius_px_, round_caps);
  }

  // Draws the islands' numbers, except any that would cover another.
  void draw_badges() {
    std::vector<Box> drawn;
    for (int island = 0; const Point position : badge_positions(grid_, map_state_, layout_)) {
      const Box box = box_around(position, {badge_radius_px, badge_radius_px});
      if (std::ranges::none_of(drawn, [&](const Box& other) { return other.overlaps(box); })) {
        svg_.badge(position, island, badge_radius_px);
        drawn.push_back(box);
      }
      ++island;
    }
    occupied_.insert(occupied_.end(), drawn.begin(), drawn.end());
  }

  // Writes the number in that free position around the bus which is farthest from any branch.
  void draw_bus_number(BusIndex bus) {
    const std::string number = std::to_string(grid_.buses[bus].number);
    const Point half_size{text_width_px(number) / 2, font_px / 2};
    std::optional<Point> best;
    double most_room = -1;
    for (int heading = 0; heading < 8; ++heading) {
      const Point outward = direction(full_turn_rad * heading / 8);
      const double offset_px = 1.9 * radius_px_ + 3;
      const Point spot =
          layout_.positions[bus] + Point{outward.x * (half_size.x + offset_px), outward.y * (half_size.y + offset_px)};
      const Box box = box_around(spot, half_size);
      if (std::ranges::any_of(occupied_, [&](const Box& other) { return other.overlaps(box); })) continue;
      double room = unlimited;
      for (int branch = 0; branch < std::ssize(grid_.branches); ++branch)
        room = std::min(room, distance_to_segment(spot, ends_of(branch).first, ends_of(branch).second));
      if (room <= most_room) continue;
      most_room = room;
      best = spot;
    }
    if (!best) return;
    svg_.text(*best, number, Anchor::middle);
    occupied_.push_back(box_around(*best, half_size + Point{1, 1}));
  }

  double draw_legend() {
    LegendRows legend({16, layout_.size.y + 6}, layout_.size.x - 16);
    draw_generators(svg_, dot_at(legend.add(svg_, "generator")), island_colour(-1), 4);
    svg_.circle(legend.add(svg_, "load"), 4.5, island_colour(-1));
    if (!crosses_.empty())
      svg_.stroke(cross_at(legend.add(svg_, "tripped branch"), 4.5), alarm_colour, 2.5, round_caps);
    if (!map_state_.buses_with_tripped_units.empty()) draw_tripped_unit(svg_, legend.add(svg_, "tripped unit"));
    if (!branches_in_state(map_state_, BranchState::outage).empty())
      svg_.stroke(path_step('M', legend.add(svg_, "already open")) + "m-8 0h17", muted_colour, 1.5, outage_dashes);
    if (std::ranges::any_of(map_state_.shed_mw, [](double mw) { return mw > 0; }))
      draw_shedding(svg_, legend.add(svg_, "load shed"), 3.5);
    if (!map_state_.dark_buses.empty()) draw_dark_bus(svg_, legend.add(svg_, "dark bus"), 3.5);
    if (!map_state_.faulted_buses.empty()) draw_fault(svg_, legend.add(svg_, "fault") + Point{-4, 10});
    return legend.bottom() + 4;
  }

  const Grid& grid_;
  const MapState& map_state_;
  const Layout& layout_;
  double radius_px_;
  bool has_room_for_labels_;
  Svg svg_;
  std::string crosses_;
  std::vector<Box> occupied_;
};

}  // namespace

std::vector<char> generating_buses(const Grid& grid) {
  std::vector<char> generates(grid.buses.size());
  for (const Unit& unit : grid.units) {
    if (exists(grid, unit)) generates[unit.bus_index] = 1;
  }
  return generates;
}

std::string grid_picture(const Grid& grid, const MapState& map_state, const Layout& layout) {
  return GridPainter(grid, map_state, layout).paint();
}

}  // namespace gridsplit::report
