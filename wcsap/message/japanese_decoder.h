#pragma once

#include "wcsap/message/text_decoder.h"

namespace wcsap {

/// Both have Microsoft's additions, such as ① and 髙, as in browsers. iconv has those only in Shift_JIS.
/// Null if iconv lacks that.
std::unique_ptr<TextDecoder> make_euc_jp_decoder();
std::unique_ptr<TextDecoder> make_iso_2022_jp_decoder();

} // namespace wcsap
