// Turns matrices and colour spaces into the numbers that kernels take.
#pragma once

#include "emulator/isp/kernels.h"
#include "emulator/isp/settings.h"
#include "emulator/pixels/encoding.h"

namespace v4l2emu::isp {

// For Kernels::transform.
FixedMatrix TransformOf(const Matrix& matrix);

// For Kernels::encode, from R'G'B' to RGB or YUV.
FixedMatrix EncoderOf(const pixels::Encoding& to, const std::optional<Matrix>& conversion,
                      const std::optional<Adjustment>& adjustment);

}  // namespace v4l2emu::isp
