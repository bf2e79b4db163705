"""Many images in one call: stacks, lists, and the crops of boxes."""
