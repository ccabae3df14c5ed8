#include "mapping/listing/assemble.hpp"

#include "mapping/bytecode/encode.hpp"
#include "mapping/listing/parse.hpp"

namespace sm5::detail {

std::vector<std::byte> assemble(std::string_view listing, const std::string& file) {
  return encode_shader(parse_listing(listing, file));
}

}  // namespace sm5::detail
