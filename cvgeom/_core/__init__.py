"""What every family builds on: arrays, arguments, errors, filters, versions and threads."""
