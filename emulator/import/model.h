// The steps of Model.
#pragma once

#include <cstddef>

#include "emulator/import/draft.h"
#include "emulator/import/snapshot.h"

namespace v4l2emu::importer {

// model_pads.cc. Gives a sub-device whose kind is settled its pads, its routes and its start.
void ModelPads(const Snapshot& snapshot, size_t index, Draft& draft);
// Whether the format is that of a picture, and not of metadata or of nothing.
bool IsPicture(const abi::Format& format);

// model_ends.cc. Gives a video node, or a sensor that shows no format, the format of its pipeline.
void ModelVideo(const Snapshot& snapshot, size_t index, Draft& draft);
void ModelHiddenSource(const Snapshot& snapshot, size_t index, Draft& draft);

// unknown_sensor.cc. Gives a sensor without modes its lists, and a raw one the controls it needs.
void ModelUnknownSensor(DraftEntity& entity);

}  // namespace v4l2emu::importer
