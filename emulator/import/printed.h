// A dump as it was printed, before its links are matched up, and the readers of its pieces.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "emulator/import/scanner.h"
#include "emulator/import/snapshot.h"

namespace v4l2emu::importer {

// A link's line, under one of its two pads.
struct PrintedLink {
  uint32_t pad = 0;
  bool outgoing = false;
  std::string other;
  uint32_t other_pad = 0;
  uint32_t flags = 0;
};

struct PrintedEntity {
  SeenEntity seen;  // A pad that was not printed has no flags.
  uint32_t link_count = 0;
  std::optional<uint32_t> route_count;
  bool has_type = false;
  bool subdev = false;
  std::vector<PrintedLink> links;
};

struct Printed {
  std::map<std::string, std::string> device;
  std::vector<PrintedEntity> entities;
  Notes notes;
};

// dump_items.cc. Each takes its item if that comes next, and otherwise may take a part of it.
std::optional<PrintedEntity> TakeHead(Scanner& in, uint32_t& pad_count);
bool TakeType(Scanner& in, PrintedEntity& entity);
std::optional<board::Route> TakeRoute(Scanner& in);
std::optional<uint32_t> TakePadFlags(Scanner& in);
std::optional<PrintedLink> TakeLink(Scanner& in);
// From the text before a device's first entity.
std::map<std::string, std::string> ReadHeader(std::string_view text);

// dump_formats.cc
// "fmt:CODE/WxH@N/D", or the oldest form, "CODE WxH (X,Y)/WxH". `odd_code` gets a name that Linux
// does not have.
std::optional<SeenStream> TakeFormat(Scanner& in, std::string& odd_code);
// "field:none", "crop:(0,0)/640x480" and the like.
bool TakeProperty(Scanner& in, SeenStream& stream);
bool TakeTimings(Scanner& in, std::optional<SeenTimings>& timings);

// dump_links.cc. Keeps what is whole, and notes what is not.
Snapshot Resolve(Printed printed);

}  // namespace v4l2emu::importer
