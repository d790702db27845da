#include "tests/fuzz/fuzz.h"
#include "wcsap/config/settings_reader.h"
#include "wcsap/core/errors.h"

using namespace wcsap;

void fuzz(std::string_view input) {
    const std::string name = "/nonexistent/wcsap.ini";
    try {
        const auto text = decode_text(std::string(input), name);
        require(is_utf8(text) && !contains(text, "\r"));
        Strings warnings;
        require(parse_settings(text, {name}, warnings).chain.total_wait > 0ms);
    } catch (const ConfigError& fault) {
        require(std::string_view(fault.what()).starts_with(name));
    }
}
