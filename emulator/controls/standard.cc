// The controls that Linux 6.12's ABI defines for cameras and video bridges, class by class.
#include "emulator/controls/standard.h"

#include <linux/videodev2.h>

namespace v4l2emu::controls {
namespace {

constexpr uint32_t kInt = V4L2_CTRL_TYPE_INTEGER;
constexpr uint32_t kBool = V4L2_CTRL_TYPE_BOOLEAN;
constexpr uint32_t kMenu = V4L2_CTRL_TYPE_MENU;
constexpr uint32_t kIntMenu = V4L2_CTRL_TYPE_INTEGER_MENU;
constexpr uint32_t kButton = V4L2_CTRL_TYPE_BUTTON;
constexpr uint32_t kBitmask = V4L2_CTRL_TYPE_BITMASK;
constexpr uint32_t kClass = V4L2_CTRL_TYPE_CTRL_CLASS;

constexpr uint32_t kSlider = V4L2_CTRL_FLAG_SLIDER;
constexpr uint32_t kReadOnly = V4L2_CTRL_FLAG_READ_ONLY;
constexpr uint32_t kAction = V4L2_CTRL_FLAG_WRITE_ONLY | V4L2_CTRL_FLAG_EXECUTE_ON_WRITE;

// V4L2_CID_HDR_SENSOR_MODE, which Linux 6.1's headers lack.
constexpr uint32_t kHdrSensorMode = V4L2_CID_CAMERA_CLASS_BASE + 36;

constexpr Standard kControls[] = {
    {V4L2_CID_USER_CLASS, "User Controls", kClass},
    {V4L2_CID_BRIGHTNESS, "Brightness", kInt, kSlider},
    {V4L2_CID_CONTRAST, "Contrast", kInt, kSlider},
    {V4L2_CID_SATURATION, "Saturation", kInt, kSlider},
    {V4L2_CID_HUE, "Hue", kInt, kSlider},
    {V4L2_CID_AUDIO_VOLUME, "Volume", kInt, kSlider},
    {V4L2_CID_AUDIO_BALANCE, "Balance", kInt, kSlider},
    {V4L2_CID_AUDIO_BASS, "Bass", kInt, kSlider},
    {V4L2_CID_AUDIO_TREBLE, "Treble", kInt, kSlider},
    {V4L2_CID_AUDIO_MUTE, "Mute", kBool},
    {V4L2_CID_AUDIO_LOUDNESS, "Loudness", kBool},
    {V4L2_CID_BLACK_LEVEL, "Black Level", kInt},
    {V4L2_CID_AUTO_WHITE_BALANCE, "White Balance, Automatic", kBool},
    {V4L2_CID_DO_WHITE_BALANCE, "Do White Balance", kButton, kAction},
    {V4L2_CID_RED_BALANCE, "Red Balance", kInt, kSlider},
    {V4L2_CID_BLUE_BALANCE, "Blue Balance", kInt, kSlider},
    {V4L2_CID_GAMMA, "Gamma", kInt, kSlider},
    {V4L2_CID_EXPOSURE, "Exposure", kInt},
    {V4L2_CID_AUTOGAIN, "Gain, Automatic", kBool},
    {V4L2_CID_GAIN, "Gain", kInt},
    {V4L2_CID_HFLIP, "Horizontal Flip", kBool},
    {V4L2_CID_VFLIP, "Vertical Flip", kBool},
    {V4L2_CID_POWER_LINE_FREQUENCY, "Power Line Frequency", kMenu, 0, "Disabled|50 Hz|60 Hz|Auto"},
    {V4L2_CID_HUE_AUTO, "Hue, Automatic", kBool},
    {V4L2_CID_WHITE_BALANCE_TEMPERATURE, "White Balance Temperature", kInt},
    {V4L2_CID_SHARPNESS, "Sharpness", kInt, kSlider},
    {V4L2_CID_BACKLIGHT_COMPENSATION, "Backlight Compensation", kInt},
    {V4L2_CID_CHROMA_AGC, "Chroma AGC", kBool},
    {V4L2_CID_COLOR_KILLER, "Color Killer", kBool},
    {V4L2_CID_COLORFX, "Color Effects", kMenu, 0,
     "None|Black & White|Sepia|Negative|Emboss|Sketch|Sky Blue|Grass Green|Skin "
     "Whiten|Vivid|Aqua|Art Freeze|Silhouette|Solarization|Antique|Set Cb/Cr"},
    {V4L2_CID_AUTOBRIGHTNESS, "Brightness, Automatic", kBool},
    {V4L2_CID_BAND_STOP_FILTER, "Band-Stop Filter", kInt},
    {V4L2_CID_ROTATE, "Rotate", kInt, V4L2_CTRL_FLAG_MODIFY_LAYOUT},
    {V4L2_CID_BG_COLOR, "Background Color", kInt, 0, "", 0xffffff},
    {V4L2_CID_CHROMA_GAIN, "Chroma Gain", kInt, kSlider},
    {V4L2_CID_ILLUMINATORS_1, "Illuminator 1", kBool},
    {V4L2_CID_ILLUMINATORS_2, "Illuminator 2", kBool},
    {V4L2_CID_MIN_BUFFERS_FOR_CAPTURE, "Min Number of Capture Buffers", kInt, kReadOnly},
    {V4L2_CID_MIN_BUFFERS_FOR_OUTPUT, "Min Number of Output Buffers", kInt, kReadOnly},
    {V4L2_CID_ALPHA_COMPONENT, "Alpha Component", kInt},
    {V4L2_CID_COLORFX_CBCR, "Color Effects, CbCr", kInt, 0, "", 0xffff},
    {V4L2_CID_COLORFX_RGB, "Color Effects, RGB", kInt, 0, "", 0xffffff},

    {V4L2_CID_CAMERA_CLASS, "Camera Controls", kClass},
    {V4L2_CID_EXPOSURE_AUTO, "Auto Exposure", kMenu, 0,
     "Auto Mode|Manual Mode|Shutter Priority Mode|Aperture Priority Mode"},
    {V4L2_CID_EXPOSURE_ABSOLUTE, "Exposure Time, Absolute", kInt},
    {V4L2_CID_EXPOSURE_AUTO_PRIORITY, "Exposure, Dynamic Framerate", kBool},
    {V4L2_CID_PAN_RELATIVE, "Pan, Relative", kInt, kAction},
    {V4L2_CID_TILT_RELATIVE, "Tilt, Relative", kInt, kAction},
    {V4L2_CID_PAN_RESET, "Pan, Reset", kButton, kAction},
    {V4L2_CID_TILT_RESET, "Tilt, Reset", kButton, kAction},
    {V4L2_CID_PAN_ABSOLUTE, "Pan, Absolute", kInt},
    {V4L2_CID_TILT_ABSOLUTE, "Tilt, Absolute", kInt},
    {V4L2_CID_FOCUS_ABSOLUTE, "Focus, Absolute", kInt},
    {V4L2_CID_FOCUS_RELATIVE, "Focus, Relative", kInt, kAction},
    {V4L2_CID_FOCUS_AUTO, "Focus, Automatic Continuous", kBool},
    {V4L2_CID_ZOOM_ABSOLUTE, "Zoom, Absolute", kInt},
    {V4L2_CID_ZOOM_RELATIVE, "Zoom, Relative", kInt, kAction},
    {V4L2_CID_ZOOM_CONTINUOUS, "Zoom, Continuous", kInt},
    {V4L2_CID_PRIVACY, "Privacy", kBool},
    {V4L2_CID_IRIS_ABSOLUTE, "Iris, Absolute", kInt},
    {V4L2_CID_IRIS_RELATIVE, "Iris, Relative", kInt, kAction},
    {V4L2_CID_AUTO_EXPOSURE_BIAS, "Auto Exposure, Bias", kIntMenu},
    {V4L2_CID_AUTO_N_PRESET_WHITE_BALANCE, "White Balance, Auto & Preset", kMenu, 0,
     "Manual|Auto|Incandescent|Fluorescent|Fluorescent H|Horizon|Daylight|Flash|Cloudy|Shade"},
    {V4L2_CID_WIDE_DYNAMIC_RANGE, "Wide Dynamic Range", kBool},
    {V4L2_CID_IMAGE_STABILIZATION, "Image Stabilization", kBool},
    {V4L2_CID_ISO_SENSITIVITY, "ISO Sensitivity", kIntMenu},
    {V4L2_CID_ISO_SENSITIVITY_AUTO, "ISO Sensitivity, Auto", kMenu, 0, "Manual|Auto"},
    {V4L2_CID_EXPOSURE_METERING, "Exposure, Metering Mode", kMenu, 0,
     "Average|Center Weighted|Spot|Matrix"},
    {V4L2_CID_SCENE_MODE, "Scene Mode", kMenu, 0,
     "None|Backlight|Beach/Snow|Candle Light|Dusk/Dawn|Fall "
     "Colors|Fireworks|Landscape|Night|Party/Indoor|Portrait|Sports|Sunset|Text"},
    {V4L2_CID_3A_LOCK, "3A Lock", kBitmask},
    {V4L2_CID_AUTO_FOCUS_START, "Auto Focus, Start", kButton, kAction},
    {V4L2_CID_AUTO_FOCUS_STOP, "Auto Focus, Stop", kButton, kAction},
    {V4L2_CID_AUTO_FOCUS_STATUS, "Auto Focus, Status", kBitmask, kReadOnly},
    {V4L2_CID_AUTO_FOCUS_RANGE, "Auto Focus, Range", kMenu, 0, "Auto|Normal|Macro|Infinity"},
    {V4L2_CID_PAN_SPEED, "Pan, Speed", kInt},
    {V4L2_CID_TILT_SPEED, "Tilt, Speed", kInt},
    {V4L2_CID_UNIT_CELL_SIZE, "Unit Cell Size", V4L2_CTRL_TYPE_AREA, kReadOnly},
    {V4L2_CID_CAMERA_ORIENTATION, "Camera Orientation", kMenu, kReadOnly, "Front|Back|External"},
    {V4L2_CID_CAMERA_SENSOR_ROTATION, "Camera Sensor Rotation", kInt, kReadOnly},
    {kHdrSensorMode, "HDR Sensor Mode", kMenu},

    {V4L2_CID_FLASH_CLASS, "Flash Controls", kClass},
    {V4L2_CID_FLASH_LED_MODE, "LED Mode", kMenu, 0, "Off|Flash|Torch"},
    {V4L2_CID_FLASH_STROBE_SOURCE, "Strobe Source", kMenu, 0, "Software|External"},
    {V4L2_CID_FLASH_STROBE, "Strobe", kButton, kAction},
    {V4L2_CID_FLASH_STROBE_STOP, "Stop Strobe", kButton, kAction},
    {V4L2_CID_FLASH_STROBE_STATUS, "Strobe Status", kBool, kReadOnly},
    {V4L2_CID_FLASH_TIMEOUT, "Strobe Timeout", kInt},
    {V4L2_CID_FLASH_INTENSITY, "Intensity, Flash Mode", kInt},
    {V4L2_CID_FLASH_TORCH_INTENSITY, "Intensity, Torch Mode", kInt},
    {V4L2_CID_FLASH_INDICATOR_INTENSITY, "Intensity, Indicator", kInt},
    {V4L2_CID_FLASH_FAULT, "Faults", kBitmask},
    {V4L2_CID_FLASH_CHARGE, "Charge", kBool},
    {V4L2_CID_FLASH_READY, "Ready to Strobe", kBool, kReadOnly},

    {V4L2_CID_JPEG_CLASS, "JPEG Compression Controls", kClass},
    {V4L2_CID_JPEG_CHROMA_SUBSAMPLING, "Chroma Subsampling", kMenu, 0,
     "4:4:4|4:2:2|4:2:0|4:1:1|4:1:0|Gray"},
    {V4L2_CID_JPEG_RESTART_INTERVAL, "Restart Interval", kInt},
    {V4L2_CID_JPEG_COMPRESSION_QUALITY, "Compression Quality", kInt},
    {V4L2_CID_JPEG_ACTIVE_MARKER, "Active Markers", kBitmask},

    {V4L2_CID_IMAGE_SOURCE_CLASS, "Image Source Controls", kClass},
    {V4L2_CID_VBLANK, "Vertical Blanking", kInt},
    {V4L2_CID_HBLANK, "Horizontal Blanking", kInt},
    {V4L2_CID_ANALOGUE_GAIN, "Analogue Gain", kInt},
    {V4L2_CID_TEST_PATTERN_RED, "Red Pixel Value", kInt},
    {V4L2_CID_TEST_PATTERN_GREENR, "Green (Red) Pixel Value", kInt},
    {V4L2_CID_TEST_PATTERN_BLUE, "Blue Pixel Value", kInt},
    {V4L2_CID_TEST_PATTERN_GREENB, "Green (Blue) Pixel Value", kInt},
    {V4L2_CID_NOTIFY_GAINS, "Notify Gains", kInt},

    {V4L2_CID_IMAGE_PROC_CLASS, "Image Processing Controls", kClass},
    {V4L2_CID_LINK_FREQ, "Link Frequency", kIntMenu},
    {V4L2_CID_PIXEL_RATE, "Pixel Rate", V4L2_CTRL_TYPE_INTEGER64, kReadOnly},
    {V4L2_CID_TEST_PATTERN, "Test Pattern", kMenu},
    {V4L2_CID_DEINTERLACING_MODE, "Deinterlacing Mode", kMenu},
    {V4L2_CID_DIGITAL_GAIN, "Digital Gain", kInt},

    {V4L2_CID_DV_CLASS, "Digital Video Controls", kClass},
    {V4L2_CID_DV_TX_HOTPLUG, "Hotplug Present", kBitmask, kReadOnly},
    {V4L2_CID_DV_TX_RXSENSE, "RxSense Present", kBitmask, kReadOnly},
    {V4L2_CID_DV_TX_EDID_PRESENT, "EDID Present", kBitmask, kReadOnly},
    {V4L2_CID_DV_TX_MODE, "Transmit Mode", kMenu, 0, "DVI-D|HDMI"},
    {V4L2_CID_DV_TX_RGB_RANGE, "Tx RGB Quantization Range", kMenu, 0,
     "Automatic|RGB Limited Range (16-235)|RGB Full Range (0-255)"},
    {V4L2_CID_DV_TX_IT_CONTENT_TYPE, "Tx IT Content Type", kMenu, 0,
     "Graphics|Photo|Cinema|Game|No IT Content"},
    {V4L2_CID_DV_RX_POWER_PRESENT, "Power Present", kBitmask, kReadOnly},
    {V4L2_CID_DV_RX_RGB_RANGE, "Rx RGB Quantization Range", kMenu, 0,
     "Automatic|RGB Limited Range (16-235)|RGB Full Range (0-255)"},
    {V4L2_CID_DV_RX_IT_CONTENT_TYPE, "Rx IT Content Type", kMenu, kReadOnly,
     "Graphics|Photo|Cinema|Game|No IT Content"},

    {V4L2_CID_DETECT_CLASS, "Detection Controls", kClass},
    {V4L2_CID_DETECT_MD_MODE, "Motion Detection Mode", kMenu, 0,
     "Disabled|Global|Threshold Grid|Region Grid"},
    {V4L2_CID_DETECT_MD_GLOBAL_THRESHOLD, "MD Global Threshold", kInt, kSlider},
    {V4L2_CID_DETECT_MD_THRESHOLD_GRID, "MD Threshold Grid", V4L2_CTRL_TYPE_U16},
    {V4L2_CID_DETECT_MD_REGION_GRID, "MD Region Grid", V4L2_CTRL_TYPE_U8},

    // Classes of which a board can have only private controls.
    {V4L2_CID_CODEC_CLASS, "Codec Controls", kClass},
    {V4L2_CID_COLORIMETRY_CLASS, "Colorimetry Controls", kClass},
};

}  // namespace

std::span<const Standard> StandardControls() { return kControls; }

}  // namespace v4l2emu::controls
