// SPDX-License-Identifier: GPL-2.0
// A receiver with no entity of its own. It gives one sensor a media device and a node, and starts
// or stops it when 1 or 0 is written to its attribute "stream".
#include <media/media-device.h>
#include <media/v4l2-async.h>
#include <media/v4l2-device.h>

#include "rig.h"

static struct media_device media = {.model = "rig"};
static struct v4l2_device v4l2 = {.name = "rig", .mdev = &media};
static struct v4l2_async_notifier notifier;

static ssize_t stream_store(struct device* device, struct device_attribute* attribute,
                            const char* text, size_t length) {
  struct v4l2_subdev* sensor = list_first_entry_or_null(&v4l2.subdevs, struct v4l2_subdev, list);
  bool on;

  if (!sensor || kstrtobool(text, &on)) return -EINVAL;
  return (on ? v4l2_subdev_enable_streams : v4l2_subdev_disable_streams)(sensor, 0, BIT(0))
             ?: length;
}
static DEVICE_ATTR_WO(stream);
static struct attribute* receiver_attrs[] = {&dev_attr_stream.attr, NULL};
ATTRIBUTE_GROUPS(receiver);

static int sensor_is_bound(struct v4l2_async_notifier* unused) {
  return v4l2_device_register_subdev_nodes(&v4l2) ?: media_device_register(&media);
}

static const struct v4l2_async_notifier_operations notifier_ops = {.complete = sensor_is_bound};

static void remove(struct platform_device* device) {
  media_device_unregister(&media);
  v4l2_async_nf_unregister(&notifier);
  v4l2_async_nf_cleanup(&notifier);
  v4l2_device_unregister(&v4l2);
  media_device_cleanup(&media);
}

static int probe(struct platform_device* device) {
  struct fwnode_handle* input __free(fwnode_handle) =
      fwnode_graph_get_next_endpoint(dev_fwnode(&device->dev), NULL);
  int error;

  media.dev = &device->dev;
  media_device_init(&media);
  error = v4l2_device_register(media.dev, &v4l2);
  if (error) return error;
  v4l2_async_nf_init(&notifier, &v4l2);
  notifier.ops = &notifier_ops;
  error = PTR_ERR_OR_ZERO(
      v4l2_async_nf_add_fwnode_remote(&notifier, input, struct v4l2_async_connection));
  if (!error) error = v4l2_async_nf_register(&notifier);
  if (error) remove(device);
  return error;
}

struct platform_driver rig_receiver = {
    .probe = probe, .remove = remove, .driver = {.name = "rig", .dev_groups = receiver_groups}};
