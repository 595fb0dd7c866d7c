"""The ISP layouts declare their own fields. A compiler holds each against the kernel's header."""

import re

import pytest
from harness import ROOT, debian13
from machine import fetch

LAYOUTS = ROOT / "emulator/isp/layouts"

# Our struct: the kernel's, and our fields' names there.
RKISP1_STRUCTS = {
    "FixedHeader": ("rkisp1_params_cfg", dict(
        switched="module_en_update", enabled="module_ens", configured="module_cfg_update")),
    "ExtensibleHeader": ("rkisp1_ext_params_cfg", dict(version="version", data_size="data_size")),
    "BlockHeader": ("rkisp1_ext_params_block_header", dict(
        type="type", flags="flags", size="size")),
    "Window": ("rkisp1_cif_isp_window", dict(
        left="h_offs", top="v_offs", width="h_size", height="v_size")),
    "BlackLevel": ("rkisp1_cif_isp_bls_config", dict(
        measured="enable_auto", red="fixed_val.r", green_of_red="fixed_val.gr",
        green_of_blue="fixed_val.gb", blue="fixed_val.b")),
    "CompandBlackLevel": ("rkisp1_cif_isp_compand_bls_config", dict(
        red="r", green_of_red="gr", green_of_blue="gb", blue="b")),
    "Compression": ("rkisp1_cif_isp_compand_curve_config", dict(log2_steps="px", levels="y")),
    "ShadingTables": ("rkisp1_cif_isp_lsc_config", dict(
        red="r_data_tbl", green_of_red="gr_data_tbl", green_of_blue="gb_data_tbl",
        blue="b_data_tbl", widths="x_size_tbl", heights="y_size_tbl")),
    "Gains": ("rkisp1_cif_isp_awb_gain_config", dict(
        red="gain_red", green_of_red="gain_green_r", blue="gain_blue",
        green_of_blue="gain_green_b")),
    "ColourMatrix": ("rkisp1_cif_isp_ctk_config", dict(weights="coeff", offsets="ct_offset")),
    "Gamma": ("rkisp1_cif_isp_goc_config", dict(equal_steps="mode", levels="gamma_y")),
    "ColourProcessing": ("rkisp1_cif_isp_cproc_config", dict(
        contrast="contrast", brightness="brightness", saturation="sat", hue="hue")),
    "WhiteMeter": ("rkisp1_cif_isp_awb_meas_config", dict(
        window="awb_wnd", mode="awb_mode", max_luma="max_y", min_luma="min_y",
        max_chroma_sum="max_csum", min_chroma="min_c", cr="awb_ref_cr", cb="awb_ref_cb",
        has_max_luma="enable_ymax_cmp")),
    "HistogramConfig": ("rkisp1_cif_isp_hst_config", dict(
        mode="mode", step="histogram_predivider", window="meas_window", weights="hist_weight")),
    "ExposureMeter": ("rkisp1_cif_isp_aec_config", dict(
        mode="mode", stops="autostop", window="meas_window")),
    "StatisticsBuffer": ("rkisp1_stat_buffer", dict(
        contents="meas_type", white_count="params.awb.awb_mean[0].cnt",
        luma_or_green="params.awb.awb_mean[0].mean_y_or_g",
        cb_or_blue="params.awb.awb_mean[0].mean_cb_or_b",
        cr_or_red="params.awb.awb_mean[0].mean_cr_or_r", exposure="params.ae.exp_mean",
        bins="params.hist.hist_bins")),
}

# Our block: its type and struct in the extensible format, and its module and member in the fixed.
RKISP1_BLOCKS = {
    "kBlackLevel": ("BLS", "bls", "BLS", "others.bls"),
    "kDefects": ("DPCC", "dpcc", "DPCC", None),
    "kDegamma": ("SDG", "sdg", "SDG", None),
    "kGains": ("AWB_GAIN", "awb_gain", "AWB_GAIN", "others.awb_gain"),
    "kFilter": ("FLT", "flt", "FLT", None),
    "kDemosaicBypass": ("BDM", "bdm", "BDM", None),
    "kMatrix": ("CTK", "ctk", "CTK", "others.ctk"),
    "kGamma": ("GOC", "goc", "GOC", "others.goc"),
    "kDenoise": ("DPF", "dpf", "DPF", None),
    "kDenoiseStrength": ("DPF_STRENGTH", "dpf_strength", "DPF_STRENGTH", None),
    "kAdjustment": ("CPROC", "cproc", "CPROC", "others.cproc"),
    "kEffects": ("IE", "ie", "IE", None),
    "kShading": ("LSC", "lsc", "LSC", "others.lsc"),
    "kWhiteMeter": ("AWB_MEAS", "awb_meas", "AWB", "meas.awb_meas"),
    "kHistogram": ("HST_MEAS", "hst", "HST", "meas.hst"),
    "kExposureMeter": ("AEC_MEAS", "aec", "AEC", "meas.aec"),
    "kFocusMeter": ("AFC_MEAS", "afc", "AFC", None),
    "kCompandBlackLevel": ("COMPAND_BLS", "compand_bls", None, None),
    "kExpansion": ("COMPAND_EXPAND", "compand_curve", None, None),
    "kCompression": ("COMPAND_COMPRESS", "compand_curve", None, None),
}

RKISP1_CONSTANTS = {
    "kFixedSize": "sizeof(rkisp1_params_cfg)",
    "kExtensibleSize": "sizeof(rkisp1_ext_params_cfg)",
    "sizeof(ExtensibleHeader)": "offsetof(rkisp1_ext_params_cfg, data)",
    "sizeof(StatisticsBuffer)": "sizeof(rkisp1_stat_buffer)",
    "kExtensibleVersion": "RKISP1_EXT_PARAM_BUFFER_V1",
    "kDisable": "RKISP1_EXT_PARAMS_FL_BLOCK_DISABLE",
    "kEnable": "RKISP1_EXT_PARAMS_FL_BLOCK_ENABLE",
    "kWhiteInRgb": "RKISP1_CIF_ISP_AWB_MODE_RGB",
    "kWhiteInYcbcr": "RKISP1_CIF_ISP_AWB_MODE_YCBCR",
    "kNoHistogram": "RKISP1_CIF_ISP_HISTOGRAM_MODE_DISABLE",
    "kOfRgb": "RKISP1_CIF_ISP_HISTOGRAM_MODE_RGB_COMBINED",
    "kOfRed": "RKISP1_CIF_ISP_HISTOGRAM_MODE_R_HISTOGRAM",
    "kOfGreen": "RKISP1_CIF_ISP_HISTOGRAM_MODE_G_HISTOGRAM",
    "kOfBlue": "RKISP1_CIF_ISP_HISTOGRAM_MODE_B_HISTOGRAM",
    "kOfLuma": "RKISP1_CIF_ISP_HISTOGRAM_MODE_Y_HISTOGRAM",
    "kMeanOfChannels": "RKISP1_CIF_ISP_EXP_MEASURING_MODE_1",
    "kHasWhite": "RKISP1_CIF_ISP_STAT_AWB",
    "kHasExposure": "RKISP1_CIF_ISP_STAT_AUTOEXP",
    "kHasHistogram": "RKISP1_CIF_ISP_STAT_HIST",
    "Generation::Of(RKISP1_V10).bins": "RKISP1_CIF_ISP_HIST_BIN_N_MAX_V10",
    "Generation::Of(RKISP1_V12).bins": "RKISP1_CIF_ISP_HIST_BIN_N_MAX_V12",
    "Generation::Of(RKISP1_V_IMX8MP).compands": "true",
}

IPU3_STRUCTS = {
    "Sites": ("ipu3_uapi_obgrid_param", dict(
        green_of_red="gr", red="r", blue="b", green_of_blue="gb")),
    "Grid": ("ipu3_uapi_grid_config", dict(
        columns="width", rows="height", left="x_start", top="y_start")),
    "WhiteMeter": ("ipu3_uapi_awb_config_s", dict(
        max_green_of_red="rgbs_thr_gr", max_red="rgbs_thr_r", max_green_of_blue="rgbs_thr_gb",
        max_blue="rgbs_thr_b")),
    "ShadingGrid": ("ipu3_uapi_shd_config_static", dict(columns="grid.width", flags="general")),
    "Cell": ("ipu3_uapi_awb_set_item", dict(
        green_of_red="Gr_avg", red="R_avg", blue="B_avg", green_of_blue="Gb_avg",
        saturated="sat_ratio")),
}

IPU3_FIELDS = dict(
    kUseField="use", kGainsField="acc_param.bnr.wb_gains", kMatrixField="acc_param.ccm",
    kGammaOnField="acc_param.gamma.gc_ctrl", kGammaField="acc_param.gamma.gc_lut",
    kConversionField="acc_param.csc", kShadingField="acc_param.shd.shd",
    kFilterResponseGridField="acc_param.awb_fr.grid_cfg", kFocusGridField="acc_param.af.grid_cfg",
    kWhiteMeterField="acc_param.awb.config", kBlackLevelField="obgrid_param")

IPU3_USES = dict(
    kGains="acc_bnr", kGreenDisparity="acc_green_disparity", kMatrix="acc_ccm", kGamma="acc_gamma",
    kConversion="acc_csc", kShading="acc_shd", kEdgeEnhancement="acc_iefd",
    kEarlyChromaDenoise="acc_chnr_c0", kLumaDenoise="acc_y_ee_nr", kChromaDenoise="acc_chnr",
    kColourControl="acc_tcc", kDefects="acc_dpc", kAdvancedDenoise="acc_anr",
    kFilterResponse="acc_awb_fr", kExposureMeter="acc_ae", kFocusMeter="acc_af",
    kWhiteMeter="acc_awb", kLinearization="lin_vmem_params", kTemporalDenoise="tnr3_vmem_params",
    kExtraDenoise="xnr3_vmem_params", kBlackLevel="obgrid_param")

IPU3_CONSTANTS = {
    "kParametersSize": "sizeof(ipu3_uapi_params)",
    "kStatisticsSize": "sizeof(ipu3_uapi_stats_3a)",
    "kHasCellsField.offset": "offsetof(ipu3_uapi_stats_3a, stats_3a_status.awb_en)",
    "kMaxCells * sizeof(Cell)": "offsetof(ipu3_uapi_stats_3a, ae_raw_buffer)",
    "kMaxCells": "IPU3_UAPI_AWB_MAX_BUFFER_SIZE",
    "kGridStartMask": "IPU3_UAPI_GRID_START_MASK",
    "kMeterOn": "IPU3_UAPI_AWB_RGBS_THR_B_EN",
    "kSumsSaturated": "IPU3_UAPI_AWB_RGBS_THR_B_INCL_SAT",
    "kMaxShadingColumns": "IPU3_UAPI_SHD_MAX_CELLS_PER_SET",
    "offsetof(WhiteMeter, grid)": "offsetof(ipu3_uapi_awb_config_s, grid)",
    "offsetof(Sites, red)": "offsetof(ipu3_uapi_bnr_static_config_wb_gains_config, r)",
    "offsetof(Sites, blue)": "offsetof(ipu3_uapi_bnr_static_config_wb_gains_config, b)",
    "offsetof(Sites, green_of_blue)": "offsetof(ipu3_uapi_bnr_static_config_wb_gains_config, gb)",
    "sizeof(Coefficients{}[0])": "offsetof(ipu3_uapi_ccm_mat_config, coeff_m21)",
    "sizeof(Coefficients) / 3": "offsetof(ipu3_uapi_csc_mat_config, coeff_c21)",
    "8 * offsetof(Grid, log2_cell)": "BIT(ipu3_uapi_grid_config, block_width_log2)",
    "8 * offsetof(Grid, log2_cell) + 3": "BIT(ipu3_uapi_grid_config, block_height_log2)",
    "kShadingOn": "1 << BIT(ipu3_uapi_shd_general_config, shd_enable)",
    "0": "BIT(ipu3_uapi_gamma_corr_ctrl, enable)",
}

PROGRAM = """
#include <cstddef>
#include <cstdio>
#include <cstring>
#define __packed __attribute__((packed))
#include "{theirs}"
#include "{ours}"
using namespace v4l2emu::isp::{namespace};

// Where a bit field starts.
#define BIT(type, field) [] {{ \\
  type value = {{}}; \\
  value.field = 1; \\
  size_t bit = 0; \\
  while ((reinterpret_cast<unsigned char*>(&value)[bit / 8] >> bit % 8 & 1) == 0) ++bit; \\
  return bit; }}()
#define SAME(a, b) if (size_t(a) != size_t(b)) \\
  std::printf("%s is %zu, and %s is %zu\\n", #a, size_t(a), #b, size_t(b));

int main() {{
{checks}
}}
"""


def struct_pairs(structs):
    for ours, (theirs, fields) in structs.items():
        for our_field, their_field in fields.items():
            yield f"offsetof({ours}, {our_field})", f"offsetof({theirs}, {their_field})"
            yield f"sizeof({ours}{{}}.{our_field})", f"sizeof({theirs}{{}}.{their_field})"


def rkisp1_pairs():
    yield from struct_pairs(RKISP1_STRUCTS)
    yield from RKISP1_CONSTANTS.items()
    for name, (tag, struct, module, member) in RKISP1_BLOCKS.items():
        block = f"kBlocks[size_t(Block::{name})]"
        yield f"Block::{name}", f"RKISP1_EXT_PARAMS_BLOCK_TYPE_{tag}"
        yield f"{block}.tagged_size", f"sizeof(rkisp1_ext_params_{struct}_config)"
        yield "sizeof(BlockHeader)", f"offsetof(rkisp1_ext_params_{struct}_config, config)"
        yield (f"{block}.fixed_bit",
               f"__builtin_ctz(RKISP1_CIF_ISP_MODULE_{module})" if module else "-1")
        yield (f"{block}.fixed_offset",
               f"offsetof(rkisp1_params_cfg, {member}_config)" if member else "0")


def ipu3_pairs():
    yield from struct_pairs(IPU3_STRUCTS)
    yield from IPU3_CONSTANTS.items()
    for ours, theirs in IPU3_FIELDS.items():
        yield f"{ours}.offset", f"offsetof(ipu3_uapi_params, {theirs})"
    for ours, theirs in IPU3_USES.items():
        yield f"Use::{ours}", f"BIT(ipu3_uapi_flags, {theirs})"


HARDWARE = {
    "rkisp1": (rkisp1_pairs, lambda: debian13() / "root/usr/include/linux/rkisp1-config.h"),
    "ipu3": (ipu3_pairs, lambda: fetch("kernel-source") /
             "drivers/staging/media/ipu3/include/uapi/intel-ipu3.h"),
}


@pytest.mark.parametrize("name", HARDWARE)
def test_each_field_lies_where_the_kernels_header_puts_it(host, scratch, name):
    pairs, header = HARDWARE[name]
    (scratch / "check.cc").write_text(PROGRAM.format(
        theirs=header(), ours=LAYOUTS / f"{name}_abi.h", namespace=name,
        checks="\n".join(f"SAME(({ours}), ({theirs}))" for ours, theirs in pairs())))
    host.run("g++", "-std=c++20", "-I", ROOT, "check.cc", "-o", "check")
    assert host.run("./check").stdout == ""


@pytest.mark.parametrize("name", HARDWARE)
def test_no_constant_or_struct_goes_unchecked(name):
    code = re.sub(r"//.*", "", (LAYOUTS / f"{name}_abi.h").read_text())
    declared = set(re.findall(r"\bk[A-Z]\w+", code) + re.findall(r"^struct (\w+)", code, re.M))
    checked = set(re.findall(r"\w+", " ".join(ours for ours, _ in HARDWARE[name][0]())))
    assert declared - checked <= {"BlockLayout", "kBlockCount"}
