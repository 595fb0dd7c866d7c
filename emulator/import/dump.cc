#include "emulator/import/dump.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "emulator/board/limits.h"
#include "emulator/board/text.h"
#include "emulator/import/printed.h"

namespace v4l2emu::importer {
namespace {

// Walks through the text word by word. An entity may start anywhere. Its other items count only at
// the start of a line or right after another item, which keeps the prose and the commands around a
// dump out of it.
class DumpReader {
 public:
  DumpReader(std::string_view text, std::string file_name)
      : text_(text), file_name_(std::move(file_name)), in_(text) {}

  absl::StatusOr<std::vector<Printed>> Run() && {
    while (status_.ok() && !in_.AtEnd()) {
      const size_t start = Offset();
      const size_t gap = text_.find_last_not_of(" \t", start - 1);
      const bool may_start = after_item_ || (start != 0 && gap != text_.npos && text_[gap] == '\n');
      after_item_ = Try(&DumpReader::Head) || (entity_ != nullptr && may_start && Item());
      if (after_item_) {
        end_of_items_ = Offset();
      } else {
        in_.Skip(1);
        if (text_[start] != '-') SkipRestOfWord();
        // Later versions may print more inside the brackets.
        after_item_ = in_brackets_;
      }
    }
    if (!status_.ok()) return status_;
    EndPad();
    return std::move(devices_);
  }

 private:
  size_t Offset() const { return text_.size() - in_.rest().size(); }

  void SkipRestOfWord() {
    in_.Skip(std::min(in_.rest().find_first_of(" \t\n]"), in_.rest().size()));
  }

  bool Try(bool (DumpReader::*read)()) {
    const Scanner before = in_;
    if ((this->*read)()) return true;
    in_ = before;
    return false;
  }

  bool Item() {
    return Try(&DumpReader::Identity) || Try(&DumpReader::Route) || Try(&DumpReader::Pad) ||
           (pad_ && (Try(&DumpReader::Link) || (!after_links_ && Try(&DumpReader::PadState))));
  }

  bool PadState() {
    if (in_.Take("[")) {
      in_brackets_ = true;
      Try(&DumpReader::Format);
      return true;
    }
    if (in_.Take("]")) {
      in_brackets_ = false;
      return true;
    }
    return in_.Take("link:") || (in_.Take("stream:") && in_.Number(stream_number_)) ||
           (Scanner(in_).Take("fmt:") && Try(&DumpReader::Format)) || Try(&DumpReader::Property) ||
           TakeTimings(in_, entity_->seen.timings);
  }

  bool Head() {
    const size_t start = Offset();
    uint32_t pads = 0;
    std::optional<PrintedEntity> entity = TakeHead(in_, pads);
    if (!entity) return false;
    EndPad();
    auto header = ReadHeader(text_.substr(end_of_items_, start - end_of_items_));
    const auto same_id = [&](const PrintedEntity& other) {
      return other.seen.id == entity->seen.id;
    };
    if (devices_.empty() || header.size() > 1 ||
        std::any_of(devices_.back().entities.begin(), devices_.back().entities.end(), same_id)) {
      devices_.push_back({.device = std::move(header)});
    }
    if (pads > board::kMaxPads)
      return Refuse(start, absl::StrFormat("more than the limit of %d pads", board::kMaxPads));
    if (entity->seen.id == 0 || entity->seen.id > board::kMaxEntityId) {
      return Refuse(start, absl::StrFormat("an entity's id is from 1 to %d", board::kMaxEntityId));
    }
    if (devices_.back().entities.size() == board::kMaxEntities) {
      return Refuse(start,
                    absl::StrFormat("more than the limit of %d entities", board::kMaxEntities));
    }
    entity_ = &devices_.back().entities.emplace_back(*std::move(entity));
    entity_->seen.pads.resize(pads);
    return true;
  }

  bool Identity() {
    if (in_.Take("routes:")) return true;
    if (!in_.Take("device node name")) return !entity_->has_type && TakeType(in_, *entity_);
    const std::string_view path = in_.Word();
    entity_->seen.node = path.substr(path.rfind('/') + 1);
    return true;
  }

  bool Route() {
    const std::optional<board::Route> route = TakeRoute(in_);
    std::optional<std::vector<board::Route>>& routes = entity_->seen.routes;
    if (!route || pad_) return false;
    (routes ? *routes : routes.emplace()).push_back(*route);
    return true;
  }

  bool Pad() {
    uint32_t index = 0;
    if (!in_.Take("pad") || !in_.Number(index) || !in_.Take(":")) return false;
    const std::optional<uint32_t> flags = TakePadFlags(in_);
    EndPad();
    std::vector<SeenPad>& pads = entity_->seen.pads;
    // Where lines were cut out, a pad may belong to an entity whose first line went with them.
    if (index >= pads.size() || pads[index].flags != 0) {
      Note(absl::StrFormat("pad %d after %s belongs to no entity", index,
                           board::Quoted(entity_->seen.name)));
      entity_ = nullptr;
    } else if (flags) {
      pads[index].flags = *flags;
      pad_ = index;
    }
    return true;
  }

  bool Link() {
    std::optional<PrintedLink> link = TakeLink(in_);
    if (!link) return false;
    if (++links_ > 4 * board::kMaxLinks) {
      return Refuse(Offset(), absl::StrFormat("more than the limit of %d links", board::kMaxLinks));
    }
    link->pad = pad_.value_or(0);
    entity_->links.push_back(*link);
    in_brackets_ = false;
    after_links_ = true;
    return true;
  }

  bool Format() {
    const size_t start = Offset();
    std::string odd_code;
    const std::optional<SeenStream> stream = TakeFormat(in_, odd_code);
    if (!stream) return false;
    const Size size = stream->format.size;
    if (size.height > board::kMaxMetadataLines &&
        std::max(size.width, size.height) > kMaxDimension) {
      return Refuse(start, absl::StrFormat("%s is past the limit of %d on each side",
                                           ToString(size), kMaxDimension));
    }
    const auto [place, added] = Streams().emplace(stream_number_, *stream);
    stream_ = added ? &place->second : nullptr;
    if (!odd_code.empty()) {
      Note(absl::StrFormat("Linux has no code %s, so it is \"unknown\" here",
                           board::Quoted(odd_code)));
    }
    return true;
  }

  bool Property() { return stream_ != nullptr && TakeProperty(in_, *stream_); }

  std::map<uint32_t, SeenStream>& Streams() { return entity_->seen.pads[pad_.value_or(0)].streams; }

  void EndPad() {
    if (pad_ && in_brackets_) {
      Note(absl::StrFormat("a format of %s:%d is cut off", board::Quoted(entity_->seen.name),
                           *pad_));
      if (stream_ != nullptr) Streams().erase(stream_number_);
    }
    pad_.reset();
    stream_ = nullptr;
    stream_number_ = 0;
    in_brackets_ = after_links_ = false;
  }

  void Note(std::string note) { devices_.back().notes.push_back(std::move(note)); }

  bool Refuse(size_t offset, const std::string& why) {
    const auto line = std::count(text_.begin(), text_.begin() + offset, '\n') + 1;
    status_ = absl::InvalidArgumentError(absl::StrFormat("%s:%d:1: %s", file_name_, line, why));
    return true;
  }

  const std::string_view text_;
  const std::string file_name_;
  Scanner in_;
  absl::Status status_;
  std::vector<Printed> devices_;
  size_t end_of_items_ = 0;
  size_t links_ = 0;  // Each is printed twice, and the text may hold the device twice.
  bool after_item_ = false;

  PrintedEntity* entity_ = nullptr;
  std::optional<uint32_t> pad_;
  uint32_t stream_number_ = 0;
  SeenStream* stream_ = nullptr;
  bool in_brackets_ = false;
  bool after_links_ = false;
};

}  // namespace

absl::StatusOr<Snapshot> ReadDump(std::string_view text, const std::string& file_name) {
  const std::string plain = Unpaste(text);
  absl::StatusOr<std::vector<Printed>> devices = DumpReader(plain, file_name).Run();
  if (!devices.ok()) return devices.status();
  const auto largest = std::max_element(
      devices->begin(), devices->end(),
      [](const Printed& a, const Printed& b) { return a.entities.size() < b.entities.size(); });
  Snapshot snapshot;
  if (largest != devices->end()) snapshot = Resolve(std::move(*largest));
  if (snapshot.entities.empty()) {
    return absl::InvalidArgumentError(
        file_name +
        ":1:1: this is not the output of `media-ctl -p`: no entity starts with lines "
        "like \"- entity 1: NAME (1 pad, 1 link)\" and \"type ... subtype ...\"");
  }
  if (devices->size() > 1) {
    snapshot.notes.push_back(
        absl::StrFormat("the text holds %d dumps; this is number %d, the largest", devices->size(),
                        largest - devices->begin() + 1));
  }
  return snapshot;
}

bool HasEntityHead(std::string_view text) {
  const std::string plain = Unpaste(text);
  const absl::StatusOr<std::vector<Printed>> devices = DumpReader(plain, "").Run();
  return !devices.ok() || !devices->empty();
}

}  // namespace v4l2emu::importer
