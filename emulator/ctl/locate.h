// Finds what a request names.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "emulator/ioctl/emulator.h"

namespace v4l2emu::ctl {

// An entity, or a board's media node.
struct Place {
  size_t board = 0;
  std::optional<size_t> entity;

  static Place Of(const host::Node& node);
  bool operator==(const Place&) const = default;
};

class Locator {
 public:
  // `board` is a name or a position. Empty: every board.
  static absl::StatusOr<Locator> Create(ioctl::Emulator& emulator, const std::string& board);

  ioctl::Emulator& emulator() const { return *emulator_; }
  const std::vector<size_t>& boards() const { return boards_; }

  // By name, by node, or "media".
  absl::StatusOr<Place> Find(const std::string& name) const;
  // As Find, for what has a node, a video node, or is any entity.
  absl::StatusOr<Place> FindNode(const std::string& name) const;
  absl::StatusOr<Place> FindVideo(const std::string& name) const;
  absl::StatusOr<Place> FindEntity(const std::string& name) const;

  const board::Entity& spec(Place place) const {
    return emulator_->boards()[place.board].entities[place.entity.value()];
  }

 private:
  Locator(ioctl::Emulator& emulator, std::vector<size_t> boards)
      : emulator_(&emulator), boards_(std::move(boards)) {}

  ioctl::Emulator* emulator_;
  std::vector<size_t> boards_;
};

// The table's own spelling of an ioctl; or "read" or "write".
absl::StatusOr<std::string> FindOperation(const std::string& name, const Locator& locator,
                                          Place place);

absl::StatusOr<int> FindErrno(const std::string& name);

}  // namespace v4l2emu::ctl
