#include "tests/devices/known_values.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace sm5::test {
namespace {

using detail::Role;

bool is_double(Role role) { return role == Role::f64 || role == Role::dst_f64; }

std::string next_token(std::istream& stream) {
  std::string token;
  if (!(stream >> token)) throw std::runtime_error("known_values.txt: a value is missing");
  return token;
}

Words parse_value(const std::string& token, Role role) {
  const bool real = token.find_first_of(".n") != std::string::npos;
  if (!is_double(role)) {
    return {real ? std::bit_cast<uint32_t>(std::stof(token)) : uint32_t(std::stoll(token, nullptr, 0))};
  }
  const uint64_t bits = real ? std::bit_cast<uint64_t>(std::stod(token)) : std::stoull(token, nullptr, 0);
  return {uint32_t(bits), uint32_t(bits >> 32)};
}

Words parse_source(std::istream& stream, Role role) {
  const int count = role == Role::f32x4 ? 4 : role == Role::f32x3 ? 3 : role == Role::f32x2 ? 2 : 1;
  Words words;
  for (int i = 0; i < count; ++i) {
    for (const uint32_t word : parse_value(next_token(stream), role)) words.push_back(word);
  }
  for (size_t i = 0; words.size() < 4; ++i) words.push_back(uint32_t{words[i]});
  return words;
}

KnownValue parse_known_value(const KnownForm& form, const std::string& heading, const std::string& text) {
  KnownValue value{heading + ":" + text};
  std::istringstream stream(text);
  for (const Role role : form.source_roles()) value.sources.push_back(parse_source(stream, role));
  if (next_token(stream) != "=") throw std::runtime_error("known_values.txt: too many sources in " + value.text);
  for (const Role role : form.info->roles) {
    if (!is_destination(role)) break;
    const std::string token = next_token(stream);
    value.results.push_back({parse_value(token, role), token == "nan"});
  }
  return value;
}

KnownForm parse_heading(const std::string& heading) {
  std::istringstream stream(heading);
  KnownForm form{.mnemonic = next_token(stream)};
  for (std::string modifier; stream >> modifier;) form.modifiers.push_back(modifier);
  const std::string name = form.mnemonic.substr(0, form.mnemonic.find("_sat"));
  for (const detail::OpcodeInfo& info : detail::instruction_table()) {
    if (info.mnemonic() == name) form.info = &info;
  }
  if (form.info == nullptr) throw std::runtime_error("known_values.txt: no such instruction: " + heading);
  return form;
}

}  // namespace

bool KnownResult::matches(const uint32_t* actual) const {
  if (!any_nan) return std::equal(words.begin(), words.end(), actual);
  if (words.size() == 1) return std::isnan(std::bit_cast<float>(actual[0]));
  return std::isnan(std::bit_cast<double>(uint64_t{actual[1]} << 32 | actual[0]));
}

std::vector<Role> KnownForm::source_roles() const {
  return {std::ranges::find_if_not(info->roles, detail::is_destination), info->roles.end()};
}

std::string KnownForm::instruction(const std::vector<std::string>& sources) const {
  std::string text = mnemonic + (is_double(info->roles[0]) ? " r0.xy" : " r0.x");
  if (is_destination(info->roles[1])) text += ", r0.z";
  for (size_t i = 0; i < sources.size(); ++i) {
    std::string operand = modifiers.empty() ? "a" : modifiers.at(i);
    text += ", " + operand.replace(operand.find_first_of("abcd"), 1, sources[i]);
  }
  return text + '\n';
}

std::vector<KnownForm> read_known_values() {
  std::ifstream file(SM5_SOURCE_DIR "/tests/devices/known_values.txt");
  if (!file) throw std::runtime_error("cannot read known_values.txt");
  std::vector<KnownForm> forms;
  std::string previous;
  for (std::string line; std::getline(file, line);) {
    if (line.empty() || line[0] == '#') continue;
    std::istringstream stream(line);
    std::string heading;
    std::getline(stream, heading, ':');
    if (heading != previous) forms.push_back(parse_heading(heading));
    previous = heading;
    for (std::string text; std::getline(stream, text, ';');) {
      forms.back().values.push_back(parse_known_value(forms.back(), heading, text));
    }
  }
  return forms;
}

}  // namespace sm5::test
