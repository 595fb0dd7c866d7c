// SPDX-License-Identifier: GPL-2.0
// Stands in for the PCI driver of an Alder Lake IPU6, which needs signed firmware. It makes the
// auxiliary device on which the real driver of the input system probes.
#include <linux/module.h>
#include <linux/pci.h>
#include <linux/platform_device.h>
#include <linux/pm_runtime.h>
#include <linux/vmalloc.h>

#include "drivers/media/pci/intel/ipu6/ipu6-bus.h"
#include "drivers/media/pci/intel/ipu6/ipu6.h"

static const struct ipu6_isys_internal_pdata alder_lake = {
    .csi2.nports = 4,
    .isys_dma_overshoot = IPU6_ISYS_OVERALLOC_MIN,
    .num_parallel_streams = 16,
    .max_streams = 16,
    .sram_gran_shift = 11,
    .sram_gran_size = SZ_2K,
    .max_sram_size = 200 * SZ_1K,
};

struct ipu {
  struct pci_dev pci;
  struct ipu6_device whole;
  struct ipu6_bus_device input;
  struct ipu6_isys_pdata input_data;
  u8 registers[SZ_4M];
};

static void free_ipu(struct device* pci) { vfree(container_of(pci, struct ipu, pci.dev)); }

// The input system holds its parent, and is freed with it.
static void keep(struct device* input) {}

// The device looks like one of the PCI bus while it is in use, but the bus never learns of it.
static void disguise(struct device* pci, struct device* model) {
  pci->bus = model ? &pci_bus_type : NULL;
  pci->driver = model ? model->driver : NULL;
  pci->fwnode = model ? model->fwnode : NULL;
}

static int probe(struct platform_device* device) {
  // Not freed on a failure, after which the guest is of no use.
  struct ipu* ipu = vzalloc(sizeof(*ipu));
  struct auxiliary_device* input;
  int error;

  if (!ipu) return -ENOMEM;
  platform_set_drvdata(device, ipu);
  ipu->pci.dev.init_name = dev_name(&device->dev);
  ipu->pci.dev.release = free_ipu;
  error = device_register(&ipu->pci.dev) ?: dma_coerce_mask_and_coherent(&ipu->pci.dev, ~0ULL);
  if (error) return error;
  disguise(&ipu->pci.dev, &device->dev);

  ipu->whole.pdev = &ipu->pci;
  ipu->whole.base = (void __iomem*)ipu->registers;
  ipu->whole.hw_ver = IPU6_VER_6EP;
  ipu->whole.secure_mode = ipu->whole.bus_ready_to_probe = true;
  ipu->input_data = (struct ipu6_isys_pdata){.base = ipu->whole.base, .ipdata = &alder_lake};
  ipu->input.isp = &ipu->whole;
  ipu->input.pdata = &ipu->input_data;
  input = &ipu->input.auxdev;
  input->name = IPU6_ISYS_NAME;
  input->dev.parent = &ipu->pci.dev;
  input->dev.release = keep;
  error = auxiliary_device_init(input);
  if (error) return error;
  pm_runtime_enable(&input->dev);
  return __auxiliary_device_add(input, "intel_ipu6");
}

static void remove(struct platform_device* device) {
  struct ipu* ipu = platform_get_drvdata(device);

  pm_runtime_disable(&ipu->input.auxdev.dev);
  auxiliary_device_delete(&ipu->input.auxdev);
  auxiliary_device_uninit(&ipu->input.auxdev);
  disguise(&ipu->pci.dev, NULL);
  device_unregister(&ipu->pci.dev);
}

static struct platform_driver ipu_driver = {
    .probe = probe, .remove = remove, .driver.name = IPU6_NAME};
module_platform_driver(ipu_driver);
MODULE_DESCRIPTION("An IPU6 that is plain memory");
MODULE_LICENSE("GPL");
