// The names from emulator/text in which boards are read.
#pragma once

#include "emulator/text/faults.h"
#include "emulator/text/field.h"
#include "emulator/text/limits.h"
#include "emulator/text/notation.h"
#include "emulator/text/suggest.h"
#include "emulator/text/syntax.h"
#include "emulator/text/text.h"
#include "emulator/text/words.h"

namespace v4l2emu::board {

using text::Consume;
using text::Decode;
using text::Faults;
using text::Field;
using text::FormatText;
using text::IsKnown;
using text::kMaxFileBytes;
using text::kMaxFps;
using text::kMaxListItems;
using text::kMinFps;
using text::Lower;
using text::NamesIn;
using text::Node;
using text::ParseCode;
using text::ParseFormat;
using text::ParseName;
using text::ParseNumber;
using text::Place;
using text::Quoted;
using text::ReadAll;
using text::ReadFile;
using text::Suggestion;
using text::TitleFor;
using text::Trimmed;

}  // namespace v4l2emu::board
