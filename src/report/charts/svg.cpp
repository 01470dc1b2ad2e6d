#include "report/charts/svg.hpp"

#include <array>

namespace gridsplit::report {

double text_width_px(std::string_view text) {
  const auto starts_character = [](unsigned char byte) { return (byte & 0xC0U) != 0x80; };
  const auto is_wide = [](char letter) { return letter >= '0' && letter <= 'Z'; };
  constexpr double character_width_em = 0.56;
  constexpr double extra_width_em = 0.08;  // Of digits and capitals.
  return font_px * (character_width_em * static_cast<double>(std::ranges::count_if(text, starts_character)) +
                    extra_width_em * static_cast<double>(std::ranges::count_if(text, is_wide)));
}

std::string path_step(char command, Point to) { return fmt::format("{}{:.1f} {:.1f}", command, to.x, to.y); }

void Svg::text(Point at, std::string_view words, Anchor anchor, std::string_view attributes) {
  constexpr std::array anchors = {"", R"( text-anchor="middle")", R"( text-anchor="end")"};
  append(body_, R"(<text x="{:.1f}" y="{:.1f}" dy=".35em"{} {}>{}</text>)", at.x, at.y,
         anchors.at(static_cast<std::size_t>(anchor)), attributes, escaped(words));
}

void Svg::line(Point from, Point to, std::string_view colour, std::string_view attributes) {
  stroke(path_step('M', from) + path_step('L', to), colour, 1, attributes);
}

void Svg::stroke(std::string_view path, std::string_view colour, double width_px, std::string_view attributes) {
  if (path.empty()) return;
  append(body_, R"(<path d="{}" fill="none" stroke="{}" stroke-width="{:.3g}" {}/>)", path, colour, width_px,
         attributes);
  body_ += '\n';
}

void Svg::rectangle(const Box& box, std::string_view colour, std::string_view attributes) {
  append(body_, R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}" {}/>)", box.low.x, box.low.y,
         box.size().x, box.size().y, colour, attributes);
}

void Svg::circle(Point centre, double radius_px, std::string_view colour, std::string_view attributes) {
  append(body_, R"(<circle cx="{:.1f}" cy="{:.1f}" r="{:.1f}" fill="{}" {}/>)", centre.x, centre.y, radius_px, colour,
         attributes);
}

void Svg::badge(Point centre, int island, double radius_px) {
  circle(centre, radius_px, "#fff", fmt::format(R"(stroke="{}" stroke-width="3.5")", island_colour(island)));
  text(centre, std::to_string(island + 1), Anchor::middle, R"(font-weight="bold" font-size="14")");
}

std::string Svg::document(Point size, std::string_view title) const {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0:.0f} {1:.0f}" width="{0:.0f}" height="{1:.0f}" )"
      R"(font-family="Helvetica,Arial,sans-serif" font-size="{2}" fill="{3}" stroke-linejoin="round" aria-label="{4}">)"
      R"(<rect width="100%" height="100%" fill="#fff"/>{5}</svg>)"
      "\n",
      size.x, size.y, font_px, text_colour, escaped(title), body_);
}

Point LegendRows::add(Svg& svg, std::string_view label) {
  const double width_px = 22 + text_width_px(label);
  if (next_.x > left_ && next_.x + width_px > right_) next_ = {left_, next_.y + 18};
  const Point symbol = next_ + Point{9, 0};
  svg.text(next_ + Point{22, 0}, label);
  next_.x += width_px + 10;
  return symbol;
}

}  // namespace gridsplit::report
